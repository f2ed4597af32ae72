import { Hono } from 'hono';
import { z } from 'zod';
import { block } from '../../config/block.js';
import { ruleDraftsOf, withRule, withZones, ZONE_USES } from '../../config/editConfig.js';
import { flag, name, text, wholeNumber } from '../../config/fields.js';
import type { Setup } from '../../config/setup.js';
import { paths } from '../../domain/reviewPaths.js';
import { unique } from '../../util/lists.js';
import { foldName, isSameName, namesNotIn } from '../../util/names.js';
import { ownerOnly } from '../access.js';
import { findCamera, readCameras } from '../cameras.js';
import { type Editable, previewOrSave, readEditable } from '../configChange.js';
import { rulesPage } from '../pages/rules.js';
import { zonesPage } from '../pages/zones.js';
import { parseJson, readBody, readQuery, refuse, type Web } from '../request.js';

const common = { revision: text, save: flag.default(false) };
const zonesSchema = z
  .array(
    z.object({
      name: z.string().trim().min(1).max(60),
      corners: z.array(z.tuple([z.number(), z.number()])),
      use: z.enum(ZONE_USES),
    }),
  )
  .max(100);
const zonesFormSchema = block({ ...common, camera: name, zones: text });
const ruleFormSchema = block({
  ...common,
  rule: wholeNumber(0, 10_000),
  labels: text,
  schedule: text,
  cooldown: text,
  channels: z.array(text).default([]),
});
const splitAt = (separator: RegExp, typed: string): string[] =>
  typed.split(separator).flatMap((part) => part.trim() || []);

export const configRoutes = new Hono<Web>()
  .get('/review/zones', ownerOnly, async (exchange) => {
    const { camera, saved } = readQuery(exchange, block({ camera: name, saved: flag.default(false) }));
    const [site, editable] = await Promise.all([readCameras(exchange.env), readEditable(exchange)]);
    return exchange.html(zonesPage(findCamera(site, camera), editable, saved));
  })
  .post('/review/zones', ownerOnly, async (exchange) => {
    const form = await readBody(exchange, zonesFormSchema);
    const camera = findCamera(await readCameras(exchange.env), form.camera).name;
    const zones =
      zonesSchema.safeParse(parseJson(form.zones)).data ?? refuse(400, 'Each zone needs a name, corners and a use.');
    if (unique(zones.map((zone) => foldName(zone.name))).length < zones.length) refuse(400, 'Two zones have one name.');
    const edit = ({ yaml }: Editable): Buffer => withZones(yaml, camera, zones);
    return previewOrSave(exchange, {
      ...form,
      camera,
      edit,
      back: paths.zones(camera),
      done: paths.zones(camera, 'yes'),
    });
  })
  .get('/review/rules', ownerOnly, async (exchange) => {
    const { saved } = readQuery(exchange, block({ saved: flag.default(false) }));
    return exchange.html(rulesPage(await readEditable(exchange), saved));
  })
  .post('/review/rules', ownerOnly, async (exchange) => {
    const form = await readBody(exchange, ruleFormSchema);
    const edit = ({ yaml, setup }: Editable): Buffer => {
      const before = ruleDraftsOf(yaml)[form.rule] ?? refuse(404, 'There is no such rule.');
      return withRule(yaml, form.rule, {
        labels: splitAt(/[,;\n]/, form.labels),
        schedule: splitAt(/\n/, form.schedule),
        cooldown: form.cooldown.trim(),
        notify: notifyOf(form.channels, before.notify, setup),
      });
    };
    return previewOrSave(exchange, { ...form, edit, back: paths.rules(), done: paths.rules({ saved: 'yes' }) });
  });

/** The form chooses among channels. Addresses that the rule names stay, and none can be added. */
function notifyOf(ticked: readonly string[], before: readonly string[], { allChannels }: Setup): readonly string[] {
  const channels = allChannels.filter((channel) => ticked.includes(channel));
  if (before.length === 0 && channels.length === allChannels.length) return before;
  const kept = before.filter(
    (one) => namesNotIn(allChannels, [one]).length > 0 || channels.some((channel) => isSameName(channel, one)),
  );
  const notify = [...kept, ...namesNotIn(kept, channels)];
  return notify.length > 0 ? notify : refuse(400, 'A rule needs at least one channel.');
}
