import { html } from 'hono/html';
import pluralize from 'pluralize';
import { BLANK_RULE, type RuleDraft, ruleDraftsOf } from '../../config/edit/editRules.js';
import type { Rule } from '../../config/ruleSchema.js';
import type { Setup } from '../../config/setup.js';
import { paths } from '../../domain/reviewPaths.js';
import { uniqueBy } from '../../util/lists.js';
import { foldName, isSameName, namesNotIn } from '../../util/names.js';
import { listOf } from '../../util/text.js';
import type { Site } from '../cameras.js';
import type { Editable } from '../configChange.js';
import { hiddenFields, layout, type Markup, SAVED } from './layout.js';

/** A form for each rule. It shows channels by name, and no address. */
export function rulesPage({ yaml, setup, revision }: Editable, isSaved: boolean): Markup {
  const drafts = ruleDraftsOf(yaml);
  const form = (
    rule: Rule,
    index: number,
  ): Markup => html`<form class="panel" method="post" action="${paths.rules()}" aria-label="${rule.name}">
    <h2>${rule.name}</h2>
    <p class="soft">On ${rule.cameras ? listOf(rule.cameras) : 'every camera'}.</p>
    ${hiddenFields({ rule: String(index), revision })} ${fieldsOf(drafts[index] ?? BLANK_RULE, setup)}
    <div class="actions"><button class="primary">Preview and save</button><button name="remove" value="yes">Remove</button></div>
  </form>`;
  return layout(
    'Rules',
    html`<h1>Rules</h1>
      ${isSaved && SAVED} ${setup.rules.length === 0 && html`<p class="notice bad">There is no rule, so nothing alerts.</p>`}
      <div class="cameras">${setup.rules.map(form)}</div>
      <p class="more"><a class="button" href="${paths.rules({ add: 'yes' })}">Add a rule</a></p>`,
    'rules',
  );
}

export function newRulePage({ setup, revision }: Editable, { cameras }: Site): Markup {
  const names = cameras.map(({ name }) => name);
  return layout(
    'A new rule',
    html`<h1>A new rule</h1>
    <div class="split"><form class="panel" method="post" action="${paths.rules()}">
      ${hiddenFields({ rule: 'new', revision })}
      <label>Name <input name="name" maxlength="200" placeholder="parcels at the door" /></label>
      ${names.length > 0 && tickBoxes('Cameras. None ticked means all', 'cameras', names, [])} ${fieldsOf(BLANK_RULE, setup)}
      <button class="primary">Preview and save</button>
    </form></div>`,
    'rules',
  );
}

function fieldsOf({ cameras, labels, schedule, cooldown, notify, when, zones }: RuleDraft, setup: Setup): Markup {
  const addressCount = namesNotIn(setup.allChannels, notify).length;
  const drawn = [...setup.cameras].flatMap(([name, camera]) =>
    cameras.length === 0 || cameras.some((other) => isSameName(other, name)) ? [...camera.zones.keys()] : [],
  );
  return html`<label>Labels <input name="labels" value="${labels.join(', ')}" placeholder="person, vehicle" autocapitalize="none" /></label>
    <label>Schedule, one period a line. Empty means always
      <textarea name="schedule" rows="2" placeholder="mon-fri 22:00-06:00" autocapitalize="none">${schedule.join('\n')}</textarea></label>
    <label>Cooldown <input name="cooldown" value="${cooldown}" placeholder="2m" autocapitalize="none" /></label>
    ${tickBoxes('Channels', 'channels', setup.allChannels, notify.length > 0 ? notify : setup.allChannels)}
    ${addressCount > 0 && html`<p class="soft">And ${pluralize('address', addressCount, true)} in the file.</p>`}
    <label>When: arrives, leaves, or stays and for how long <input name="when" value="${when}" placeholder="arrives" autocapitalize="none" /></label>
    ${drawn.length > 0 && tickBoxes('Zones. None ticked means anywhere', 'zones', uniqueBy(drawn, foldName), zones)}`;
}

/** The empty value tells a list with nothing ticked from one that was left out. */
function tickBoxes(legend: string, field: string, names: readonly string[], chosen: readonly string[]): Markup {
  const box = (name: string): Markup =>
    html`<label class="tick"><input type="checkbox" name="${field}[]" value="${name}" ${chosen.some((other) => isSameName(other, name)) && 'checked'} /> ${name}</label>`;
  return html`<fieldset><legend>${legend}</legend>${names.map(box)}${hiddenFields({ [`${field}[]`]: '' })}</fieldset>`;
}
