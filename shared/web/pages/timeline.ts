import { html } from 'hono/html';
import { GROUPS } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { localTime } from '../../notify/wording.js';
import type { EventSummary } from '../../storage/formats.js';
import { capitalise } from '../../util/text.js';
import type { Site } from '../cameras.js';
import type { Found } from '../search.js';
import { armingBar } from './arming.js';
import { badge, layout, type Markup } from './layout.js';
import { dayOf, titleOf } from './phrases.js';

type Query = Readonly<Record<string, string | undefined>>;
type Choice = readonly [value: string, label: string];

export function timelinePage({ events, next }: Found, query: Query, site: Site): Markup {
  const { timezone } = site.setup;
  const dayOfEvent = ({ at }: EventSummary): string => dayOf(Date.parse(at), timezone, site.nowMs);
  const days = [...new Set(events.map(dayOfEvent))].map(
    (day) =>
      html`<h2>${day}</h2>
        <ol class="events">
          ${events.filter((event) => dayOfEvent(event) === day).map((event) => eventCard(event, timezone))}
        </ol>`,
  );
  const emptiness = Object.values(query).some(Boolean)
    ? `No ${next ? 'recent ' : ''}event matches.`
    : 'No events yet. They appear here as cameras upload pictures.';
  return layout(
    'Events',
    html`<h1 class="unseen">Events</h1>
      ${armingBar(site, paths.timeline(query))} ${filterForm(query, events, site)}
      ${days.length > 0 ? days : html`<p class="empty">${emptiness}</p>`}
      ${next && html`<p class="more"><a class="button" href="${paths.timeline({ ...query, cursor: next })}">Older</a></p>`}`,
    'events',
  );
}

function filterForm(query: Query, events: readonly EventSummary[], { cameras, setup }: Site): Markup {
  const labels = new Set([
    'person',
    ...GROUPS.keys(),
    ...setup.rules.flatMap((rule) => rule.labels ?? []),
    ...events.flatMap((event) => event.labels.map((label) => label.toLowerCase())),
  ]);
  const select = (label: string, name: string, choices: readonly Choice[]): Markup => {
    const chosen = query[name] ?? '';
    const all = choices.some(([value]) => value === chosen) ? choices : [...choices, [chosen, chosen]];
    const options = all.map(
      ([value, text]) => html`<option value="${value}" ${value === chosen && 'selected'}>${text}</option>`,
    );
    return html`<label>${label}<select name="${name}">${options}</select></label>`;
  };
  return html`<form class="filters" action="${paths.timeline()}" role="search">
    ${select('Camera', 'camera', [['', 'All'], ...cameras.map(({ name }): Choice => [name, name])])}
    ${select('Label', 'label', [['', 'All'], ...[...labels].map((label): Choice => [label, capitalise(label)])])}
    <label>Day <input type="date" name="day" value="${query.day}" /></label>
    ${select('Alerted', 'alert', [
      ['', 'All'],
      ['true', 'Yes'],
      ['false', 'No'],
    ])}
    <label class="tick"><input type="checkbox" name="unchanged" ${query.unchanged && 'checked'} /> Unchanged stills</label>
    <button>Filter</button>
  </form>`;
}

function eventCard(event: EventSummary, timezone: string): Markup {
  const { id, camera, at, alert, hasPicture } = event;
  return html`<li>
    <a class="card" href="${paths.event(id)}">
      ${
        hasPicture
          ? html`<img class="still" src="${paths.picture(id, 'thumbnail')}" alt="" loading="lazy" />`
          : html`<span class="still">No picture</span>`
      }
      <span class="caption">
        <strong>${titleOf(event)}</strong>
        <span class="soft"><bdi>${camera}</bdi> · <time datetime="${at}">${localTime(at, timezone).toFormat('HH:mm:ss')}</time></span>
        ${alert && badge('Alert', 'warn')}
      </span>
    </a>
  </li>`;
}
