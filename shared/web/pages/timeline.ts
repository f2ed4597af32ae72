import { html } from 'hono/html';
import pluralize from 'pluralize';
import { centreOf, sizeOf } from '../../domain/box.js';
import { ANY_UPLOAD, describeSightings, kindOf, MOTION, tally } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import type { VisitSummary } from '../../storage/formats.js';
import { toIso } from '../../util/time.js';
import { isSeen, type Timeline } from '../visits.js';
import { armingBar } from './arming.js';
import { dayStrip } from './dayStrip.js';
import { filterForm, type Query } from './filters.js';
import { badge, layout, type Markup, postButton, script } from './layout.js';
import { dayOf, lengthOfVisit, timeOfDay, visitTitleOf } from './phrases.js';
import { byDay, eventCard } from './stills.js';

/** As a share of the picture. Anything taller is plain to see without a close-up. */
const MAX_INSET_HEIGHT = 0.45;

/** One card for each visit. Its script is browser/timeline.ts. */
export function timelinePage(timeline: Timeline, query: Query): Markup {
  const { found, next, site, seen, day, earlierAlerts } = timeline;
  const { timezone } = site.setup;
  const back = paths.timeline(query);
  const dayName = dayOf(day.fromMs, timezone, site.nowMs);
  const isFiltered = Object.values(query).some(Boolean);
  const emptiness = isFiltered
    ? `No ${next ? 'recent ' : ''}visit matches.`
    : 'No visits yet. They appear here when someone comes.';
  const labels = found.flatMap(({ sightings }) => sightings.map(({ label }) => label));
  const hasUnseen = found.some((visit) => !isSeen(visit, seen));
  return layout(
    'Visits',
    html`${armingBar(site, back)}
      <div id="visits" ${query.cursor === undefined && 'data-live'}>
        <h1>${dayName}: ${describeDay(day.visits)}</h1>
        ${dayStrip(day, found, timezone)}
        <div class="toolbar">
          ${filterForm('timeline', query, labels, site)}
          ${hasUnseen && postButton('Mark all as seen', paths.action('visits/seen'), { until: String(Math.max(...found.map(({ startMs }) => startMs))), back }, 'plain')}
        </div>
        ${byDay(found, site, (visit) => visitCard(visit, timezone, !isSeen(visit, seen)), dayName)}
        ${found.length + earlierAlerts.length === 0 && html`<p class="empty">${emptiness}</p>`}
        ${byDay(earlierAlerts, site, (event) => eventCard(event, timezone))}
        <p class="more">
          ${next && html`<a class="button" href="${paths.timeline({ ...query, cursor: next })}">Older</a>`}
          <a class="button" href="${paths.stills({ ...query, cursor: undefined })}">All stills</a>
        </p>
      </div>
      ${script('timeline.js')}`,
    'visits',
  );
}

/** "5 people and 3 vehicles in 7 visits" */
function describeDay(visits: readonly VisitSummary[]): string {
  const come = visits
    .flatMap(({ sightings }) => sightings)
    .filter(({ label, when }) => !when && ![ANY_UPLOAD, MOTION].includes(label));
  const who = describeSightings(
    tally(come.map(({ label, count }) => ({ label: kindOf(label), count, confidence: 1 }))),
  );
  return visits.length === 0 ? 'no visits' : `${who && `${who} in `}${pluralize('visit', visits.length, true)}`;
}

function visitCard(visit: VisitSummary, timezone: string, isNew: boolean): Markup {
  const { id, camera, startMs, alert, bestStill, bestBox, stillCount } = visit;
  return html`<li class="visit" id="visit-${id}" data-visit="${paths.visitData(id)}">
    <a class="card" href="${paths.event(bestStill)}">
      <span class="frame">
        <img class="still" src="${paths.picture(bestStill, 'thumbnail')}" alt="" loading="lazy" />
        ${bestBox && sizeOf(bestBox).height < MAX_INSET_HEIGHT && html`<img class="inset ${centreOf(bestBox)[0] > 0.5 ? 'left' : ''}" src="${paths.closeUp(bestStill, bestBox)}" alt="" loading="lazy" />`}
      </span>
      <span class="caption">
        <strong>${visitTitleOf(visit)}</strong>
        <span class="soft"><bdi>${camera}</bdi> · <time datetime="${toIso(startMs)}">${timeOfDay(startMs, timezone)}</time> · ${lengthOfVisit(visit)}</span>
        <span>${isNew && html`<span class="badge new">New</span>`} ${alert ? badge('Alerted', 'warn') : html`<span class="soft">No alert</span>`}</span>
      </span>
    </a>
    ${stillCount > 1 && html`<button class="play" aria-label="Play its stills" aria-pressed="false"></button>`}
  </li>`;
}
