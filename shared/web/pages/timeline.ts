import { html } from 'hono/html';
import { centreOf, sizeOf } from '../../domain/box.js';
import { paths } from '../../domain/reviewPaths.js';
import { localDateOf } from '../../domain/schedule.js';
import { describeVisits, wasSent } from '../../notify/visitWording.js';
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
        <div class="heading"><h1>${dayName}: ${describeVisits(day.visits)}</h1>${dayLinks(day, query, site)}</div>
        ${dayStrip(day, found, site)}
        <div class="toolbar">
          ${filterForm('timeline', query, labels, site)}
          ${hasUnseen && postButton('Mark all as seen', paths.action('visits/seen'), { until: String(Math.max(...found.map(({ startMs }) => startMs))), back }, 'plain')}
        </div>
        ${byDay(found, site, (visit) => visitCard(visit, timezone, !isSeen(visit, seen)), dayName)}
        ${found.length + earlierAlerts.length === 0 && html`<p class="empty">${emptiness}</p>`}
        ${byDay(earlierAlerts, site, (event) => eventCard(event, timezone))}
        <p class="more">
          ${next && html`<a class="button" href="${paths.timeline({ ...query, cursor: next })}">Older</a>`}
          <a class="button" href="${paths.stills({ ...query, cursor: undefined, kept: undefined })}">All stills</a>
        </p>
      </div>
      ${script('timeline.js')}`,
    'visits',
  );
}

/** The days before and after, with the same filters. There is no day after today. */
function dayLinks({ fromMs, untilMs }: Timeline['day'], query: Query, { setup, nowMs }: Timeline['site']): Markup {
  const pathOf = (timeMs: number): string =>
    paths.timeline({ ...query, cursor: undefined, day: localDateOf(timeMs, setup.timezone) });
  return html`<div class="days">
    <a class="button" rel="prev" href="${pathOf(fromMs - 1)}" aria-label="Previous day">‹</a>
    ${untilMs <= nowMs && html`<a class="button" rel="next" href="${pathOf(untilMs)}" aria-label="Next day">›</a>`}
  </div>`;
}

function visitCard(visit: VisitSummary, timezone: string, isNew: boolean): Markup {
  const { id, camera, startMs, bestStill, bestBox, stillCount } = visit;
  return html`<li class="visit" id="visit-${id}" data-preview="${paths.preview(id)}">
    <a class="card" href="${paths.event(bestStill)}">
      <span class="frame">
        <img class="still" src="${paths.picture(bestStill, 'thumbnail')}" alt="" loading="lazy" />
        ${bestBox && sizeOf(bestBox).height < MAX_INSET_HEIGHT && html`<img class="inset ${centreOf(bestBox)[0] > 0.5 ? 'left' : ''}" src="${paths.closeUp(bestStill, bestBox)}" alt="" loading="lazy" />`}
      </span>
      <span class="caption">
        <strong>${visitTitleOf(visit)}</strong>
        <span class="soft"><bdi>${camera}</bdi> · <time datetime="${toIso(startMs)}">${timeOfDay(startMs, timezone)}</time> · ${lengthOfVisit(visit)}</span>
        <span>${isNew && html`<span class="badge new">New</span>`} ${deliveryBadges(visit)}</span>
      </span>
    </a>
    ${stillCount > 1 && html`<button class="play" aria-label="Play the visit" aria-pressed="false"></button>`}
  </li>`;
}

/** A message that was withheld matters only if no other went. */
function deliveryBadges(visit: VisitSummary): Markup {
  const has = (state: string): boolean => visit.deliveryStates?.some((one) => one === state) ?? false;
  if (!visit.alert) return html`<span class="soft">No alert</span>`;
  return html`${wasSent(visit) ? badge('Alerted', 'warn') : has('withheld') && badge('Message withheld', 'warn')}
  ${has('failed') && badge('Message failed', 'bad')} ${has('waiting') && badge('Message waiting', 'warn')}`;
}
