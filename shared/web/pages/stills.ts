import { html } from 'hono/html';
import { paths } from '../../domain/reviewPaths.js';
import { localTime } from '../../notify/wording.js';
import type { EventSummary } from '../../storage/formats.js';
import { timeMsOfId } from '../../storage/names.js';
import { unique } from '../../util/lists.js';
import type { Site } from '../cameras.js';
import type { Found } from '../search.js';
import { filterForm, type Query } from './filters.js';
import { badge, layout, type Markup } from './layout.js';
import { dayOf, titleOf } from './phrases.js';

/** Every event, one card for each. */
export function stillsPage({ found, next }: Found<EventSummary>, query: Query, site: Site): Markup {
  const { timezone } = site.setup;
  const emptiness = Object.values(query).some(Boolean)
    ? `No ${next ? 'recent ' : ''}event matches.`
    : 'No events yet. They appear here as cameras upload pictures.';
  return layout(
    'Stills',
    html`<h1 class="unseen">Stills</h1>
      ${filterForm(
        'stills',
        query,
        found.flatMap(({ labels }) => labels),
        site,
      )}
      ${found.length > 0 ? byDay(found, site, (event) => eventCard(event, timezone)) : html`<p class="empty">${emptiness}</p>`}
      ${next && html`<p class="more"><a class="button" href="${paths.stills({ ...query, cursor: next })}">Older</a></p>`}`,
    'stills',
  );
}

/** Cards under a heading for each day. A day that the page has named already needs none to be seen. */
export function byDay<T extends { readonly id: string }>(
  items: readonly T[],
  { setup, nowMs }: Site,
  card: (item: T) => Markup,
  namedDay?: string,
): Markup[] {
  const dayOfItem = ({ id }: T): string => dayOf(timeMsOfId(id), setup.timezone, nowMs);
  return unique(items.map(dayOfItem)).map(
    (day) => html`<h2 class="${day === namedDay ? 'unseen' : 'day'}">${day}</h2>
      <ol class="events">${items.filter((item) => dayOfItem(item) === day).map(card)}</ol>`,
  );
}

export function eventCard(event: EventSummary, timezone: string): Markup {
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
