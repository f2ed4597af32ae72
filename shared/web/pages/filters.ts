import { html } from 'hono/html';
import { GROUPS } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { capitalise } from '../../util/text.js';
import type { Site } from '../cameras.js';
import type { Markup } from './layout.js';

export type Query = Readonly<Record<string, string | undefined>>;
type Choice = readonly [value: string, label: string];

/** Folded away until it is wanted, since on a phone it would fill half the screen. */
export function filterForm(
  list: 'timeline' | 'stills',
  query: Query,
  found: readonly string[],
  { cameras, setup }: Site,
): Markup {
  const labels = new Set([
    'person',
    ...GROUPS.keys(),
    ...setup.rules.flatMap((rule) => rule.labels ?? []),
    ...found.map((label) => label.toLowerCase()),
  ]);
  const select = (label: string, name: string, choices: readonly Choice[]): Markup => {
    const chosen = query[name] ?? '';
    const all: readonly Choice[] = choices.some(([value]) => value === chosen)
      ? choices
      : [...choices, [chosen, chosen]];
    const options = all.map(
      ([value, text]) => html`<option value="${value}" ${value === chosen && 'selected'}>${text}</option>`,
    );
    return html`<label>${label}<select name="${name}">${options}</select></label>`;
  };
  const count = Object.entries(query).filter(([key, value]) => value && key !== 'cursor').length;
  return html`<details class="fold"><summary class="button">Filters${count > 0 && ` (${count})`}</summary><form class="filters" action="${paths[list]()}" role="search">
    ${select('Camera', 'camera', [['', 'All'], ...cameras.map(({ name }): Choice => [name, name])])}
    ${select('Label', 'label', [['', 'All'], ...[...labels].map((label): Choice => [label, capitalise(label)])])}
    <label>Day <input type="date" name="day" value="${query.day}" /></label>
    ${select('Alerted', 'alert', [
      ['', 'All'],
      ['true', 'Yes'],
      ['false', 'No'],
    ])}
    ${list === 'stills' && html`<label class="tick"><input type="checkbox" name="unchanged" ${query.unchanged && 'checked'} /> Unchanged stills</label>`}
    ${list === 'timeline' && html`<label class="tick"><input type="checkbox" name="kept" ${query.kept && 'checked'} /> Kept visits only</label>`}
    <button>Filter</button>
  </form></details>`;
}
