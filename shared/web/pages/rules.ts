import { html } from 'hono/html';
import pluralize from 'pluralize';
import { type RuleDraft, ruleDraftsOf } from '../../config/editConfig.js';
import type { Rule } from '../../config/ruleSchema.js';
import { channelsOf, type Setup } from '../../config/setup.js';
import { paths } from '../../domain/reviewPaths.js';
import { namesNotIn } from '../../util/names.js';
import { listOf } from '../../util/text.js';
import type { Editable } from '../configChange.js';
import { hiddenFields, layout, type Markup, SAVED } from './layout.js';

/** A form for each rule. It shows channels by name, and no address. */
export function rulesPage({ yaml, setup, revision }: Editable, isSaved: boolean): Markup {
  const drafts = ruleDraftsOf(yaml);
  return layout(
    'Rules',
    html`<h1>Rules</h1>
      ${isSaved && SAVED}
      <div class="cameras">${setup.rules.map((rule, index) => ruleForm(rule, drafts[index], { rule: String(index), revision }, setup))}</div>`,
    'rules',
  );
}

function ruleForm(rule: Rule, draft: RuleDraft | undefined, fields: Record<string, string>, setup: Setup): Markup {
  const channels = channelsOf(rule, setup);
  const addressCount = namesNotIn(setup.allChannels, channels).length;
  const tick = (channel: string): Markup =>
    html`<label class="tick"><input type="checkbox" name="channels[]" value="${channel}" ${channels.includes(channel) && 'checked'} /> ${channel}</label>`;
  return html`<form class="panel" method="post" action="${paths.rules()}" aria-label="${rule.name}">
    <h2>${rule.name}</h2>
    <p class="soft">On ${rule.cameras ? listOf(rule.cameras) : 'every camera'}${rule.zones && `, in ${listOf(rule.zones)}`}.</p>
    ${hiddenFields(fields)}
    <label>Labels <input name="labels" value="${draft?.labels.join(', ')}" placeholder="person, vehicle" autocapitalize="none" /></label>
    <label>Schedule, one period a line. Empty means always
      <textarea name="schedule" rows="2" placeholder="mon-fri 22:00-06:00" autocapitalize="none">${draft?.schedule.join('\n')}</textarea></label>
    <label>Cooldown <input name="cooldown" value="${draft?.cooldown}" placeholder="2m" autocapitalize="none" /></label>
    <fieldset><legend>Channels</legend>${setup.allChannels.map(tick)}
      ${addressCount > 0 && html`<p class="soft">And ${pluralize('address', addressCount, true)} in the file.</p>`}</fieldset>
    <button class="primary">Preview and save</button>
  </form>`;
}
