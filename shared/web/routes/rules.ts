import { Hono } from 'hono';
import { z } from 'zod';
import { block } from '../../config/block.js';
import {
  BLANK_RULE,
  type RuleDraft,
  ruleDraftsOf,
  withNewRule,
  withoutRule,
  withRule,
} from '../../config/edit/editRules.js';
import { flag, orNever, text, wholeNumber } from '../../config/fields.js';
import type { Setup } from '../../config/setup.js';
import { paths } from '../../domain/reviewPaths.js';
import { isSameName, namesNotIn } from '../../util/names.js';
import { ownerOnly } from '../access.js';
import { readCameras } from '../cameras.js';
import { CHANGE_FIELDS, type Editable, previewOrSave, readEditable } from '../configChange.js';
import { newRulePage, rulesPage } from '../pages/rules.js';
import { readBody, readQuery, refuse, type Web } from '../request.js';

/** A browser sends nothing for a list with no box ticked. So each list also sends an empty value, which is dropped here. */
const ticked = z.array(text).transform((values) => values.filter(Boolean));
const split = (separator: RegExp): z.ZodType<string[], string> =>
  text.transform((typed) => typed.split(separator).flatMap((part) => part.trim() || []));

/** A field that a post leaves out is unchanged. */
const formSchema = block({
  ...CHANGE_FIELDS,
  rule: orNever(wholeNumber(0, 10_000), 'new'),
  labels: split(/[,;\n]/).optional(),
  schedule: split(/\n/).optional(),
  cooldown: text.trim().optional(),
  channels: ticked.optional(),
  when: text.trim().optional(),
  zones: ticked.optional(),
  name: text.trim().max(200).optional(),
  cameras: ticked.optional(),
  remove: flag.default(false),
});

type Form = z.output<typeof formSchema>;

export const ruleRoutes = new Hono<Web>()
  .get('/review/rules', ownerOnly, async (exchange) => {
    const { saved, add } = readQuery(exchange, block({ saved: flag.default(false), add: flag.default(false) }));
    const editable = await readEditable(exchange);
    return exchange.html(add ? newRulePage(editable, await readCameras(exchange.env)) : rulesPage(editable, saved));
  })
  .post('/review/rules', ownerOnly, async (exchange) => {
    const form = await readBody(exchange, formSchema);
    const edit = (editable: Editable): Buffer => withForm(editable, form);
    return previewOrSave(exchange, { ...form, edit, back: paths.rules(), done: paths.rules({ saved: 'yes' }) });
  });

function withForm({ yaml, setup }: Editable, form: Form): Buffer {
  const isNew = form.rule === Infinity;
  const before = isNew ? BLANK_RULE : (ruleDraftsOf(yaml)[form.rule] ?? refuse(404, 'There is no such rule.'));
  const draft: Partial<RuleDraft> = {
    ...form,
    zones: form.zones && inOrderOf(before.zones, form.zones),
    notify: form.channels && notifyOf(form.channels, before.notify, setup),
  };
  if (isNew) return withNewRule(yaml, draft);
  return form.remove ? withoutRule(yaml, form.rule) : withRule(yaml, form.rule, draft);
}

/** Names that were there before keep their place and their spelling. */
function inOrderOf(before: readonly string[], chosen: readonly string[]): string[] {
  const kept = before.filter((name) => chosen.some((other) => isSameName(other, name)));
  return [...kept, ...namesNotIn(kept, chosen)];
}

/** The form chooses among channels. Addresses that the rule names stay, and none can be added. */
function notifyOf(chosen: readonly string[], before: readonly string[], { allChannels }: Setup): readonly string[] {
  const channels = allChannels.filter((channel) => chosen.includes(channel));
  if (before.length === 0 && channels.length === allChannels.length) return before;
  const notify = inOrderOf(before, [...namesNotIn(allChannels, before), ...channels]);
  return notify.length > 0 ? notify : refuse(400, 'A rule needs at least one channel.');
}
