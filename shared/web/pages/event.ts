import { html } from 'hono/html';
import pluralize from 'pluralize';
import { roundBox } from '../../domain/box.js';
import type { Detection } from '../../domain/detection.js';
import { describeSightings, isWorthShowing, MOTION, notA, tally, totalOf } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { fullTime } from '../../notify/wording.js';
import type { Arrival } from '../../scene/arrival.js';
import { type Mark, markIdOf } from '../../scene/marks.js';
import { countsOf } from '../../scene/visit.js';
import { type CameraEvent, type StoredVisit, subjectsInShares } from '../../storage/formats.js';
import { timeMsOfId } from '../../storage/names.js';
import { unique } from '../../util/lists.js';
import { capitalise } from '../../util/text.js';
import { toIso } from '../../util/time.js';
import type { DeliveryStatus } from '../events.js';
import { deliveriesPanel, detailsPanel, reasonsPanel } from './eventPanels.js';
import { badge, layout, type Markup, postButton, script } from './layout.js';
import { lengthOfVisit, timeOfDay, titleOf, visitTitleOf } from './phrases.js';

export interface EventView {
  readonly event: CameraEvent;
  readonly visit?: StoredVisit & { readonly marks: readonly Mark[] };
  /** The events whose reasons and deliveries are shown. */
  readonly moments: readonly CameraEvent[];
  readonly deliveries: readonly (readonly DeliveryStatus[])[];
  readonly timezone: string;
  readonly isOwner: boolean;
  /** The holder of a link needs it for the pictures. */
  readonly token?: string;
}

/** A still, within its visit if it has one. Its script is browser/viewer.ts. */
export function eventPage(view: EventView): Markup {
  const { event, visit, moments, deliveries, timezone, isOwner } = view;
  const title = visit ? visitTitleOf({ sightings: countsOf(visit) }) : titleOf(event);
  const at = visit ? toIso(visit.startMs) : event.at;
  return layout(
    `${title} at ${event.camera}`,
    html`<h1>${title} at <bdi>${event.camera}</bdi></h1>
      <p class="soft"><time datetime="${at}">${fullTime(at, timezone)}</time>${visit && ` · ${lengthOfVisit(visit)}`}</p>
      <div class="split">
        ${event.hasPicture && viewer(view, title)}
        <div class="stack">
          ${arrivalsPanel(view)} ${reasonsPanel(moments, visit?.alert ?? event.alert)}
          ${deliveriesPanel(moments, deliveries, timezone)} ${detailsPanel(event, timezone)}
          ${isOwner && visit && ownersButtons(visit)}
        </div>
      </div>`,
    isOwner ? (visit ? 'visits' : 'stills') : undefined,
  );
}

function viewer({ event, visit, timezone, token, isOwner }: EventView, title: string): Markup {
  const { id, width, height } = event;
  const ids = unique([...(visit?.stills ?? []), id])
    .sort()
    .reverse();
  const stills = ids.map((still) => ({ id: still, time: timeOfDay(timeMsOfId(still), timezone, 'HH:mm:ss') }));
  const index = ids.indexOf(id);
  return html`<div class="viewer" id="viewer" data-stills="${JSON.stringify(stills)}" data-seen="${isOwner && visit && paths.visitAction(visit.id, 'seen')}">
    <img id="picture" src="${paths.picture(id, 'annotated', token)}" alt="${title}" width="${width}" height="${height}" draggable="false" />
    <div class="stepper" ${ids.length === 1 && 'hidden'}>
      <button id="earlier" aria-label="Earlier still">‹</button>
      <input id="slider" type="range" min="0" max="${ids.length - 1}" value="${index}" aria-label="Still" autocomplete="off" />
      <button id="later" aria-label="Later still">›</button>
      <output id="position" class="soft">${index + 1} of ${ids.length} · ${stills[index]?.time}</output>
    </div>
    <div class="actions">
      <label class="tick"><input id="boxes" type="checkbox" checked /> Show boxes</label>
      <a class="button" id="download" href="${paths.picture(id, 'original', token)}" download>Download still</a>
      ${visit && html`<a class="button" href="${paths.zip(visit.id, token)}" download>Download visit (zip)</a>`}
    </div>
    ${script('viewer.js')}
  </div>`;
}

/** A still of release 1 has no visit, and shows what it alerted on. */
function arrivalsOf({ event, visit }: EventView): readonly Arrival[] {
  if (visit) return visit.arrivals.filter(({ thing }) => thing !== undefined);
  const isTold = (detection: Detection): boolean =>
    event.alert &&
    isWorthShowing(detection) &&
    detection.label !== MOTION &&
    event.sightings.some(({ label }) => label === detection.label);
  const things = subjectsInShares({ ...event, subjects: event.detections.filter(isTold).slice(0, 6) });
  return things.map((thing) => ({ ...thing, box: roundBox(thing.box), eventId: event.id, atMs: Date.parse(event.at) }));
}

function arrivalsPanel(view: EventView): Markup | false {
  const { event, visit, timezone, token, isOwner } = view;
  const row = (arrival: Arrival): Markup => {
    const { label, box, eventId, atMs } = arrival;
    const name = capitalise(describeSightings(tally([arrival])));
    const mark = visit?.marks.find(({ id }) => id === markIdOf(eventId, box));
    const back = `${paths.event(event.id)}#arrivals`;
    const button = mark
      ? html`${badge(`Marked: ${notA(label).toLowerCase()}`, 'good')} ${postButton('Undo', paths.action('marks/undo'), { camera: event.camera, mark: mark.id, back })}`
      : postButton(notA(label), paths.mark(eventId), { label, box: box.join() });
    return html`<li>
      <a href="${paths.event(eventId, token)}"><img src="${paths.closeUp(eventId, box, token)}" alt="${name}, close up" width="240" height="240" loading="lazy" /></a>
      <p><strong>${name}</strong> <span class="soft">${timeOfDay(atMs, timezone, 'HH:mm:ss')}</span></p>
      <div class="actions">${isOwner ? button : html`<a class="button" href="${paths.event(event.id)}">${notA(label)}? Sign in</a>`}</div>
    </li>`;
  };
  const arrivals = arrivalsOf(view);
  const unlistedCount = visit ? totalOf(countsOf(visit)) - visit.arrivals.length : 0;
  return (
    arrivals.length > 0 &&
    html`<section class="panel" id="arrivals">
      <h2>Who came</h2>
      ${unlistedCount > 0 && html`<p class="soft">${unlistedCount} more came than can be listed. People are listed before anything else.</p>`}
      <ul class="things">${arrivals.map(row)}</ul>
    </section>`
  );
}

function ownersButtons({ id, stills }: StoredVisit): Markup {
  return html`<div class="actions">
      <a class="button" rel="prev" href="${paths.visitBeside(id, 'previous')}">Previous visit</a>
      <a class="button" rel="next" href="${paths.visitBeside(id, 'next')}">Next visit</a>
    </div>
    <details class="panel">
      <summary>Delete this visit</summary>
      <p>This removes its ${pluralize('still', stills.length, true)} and their uploads, and cannot be undone.</p>
      ${postButton('Delete for good', paths.visitAction(id, 'delete'), {}, 'bad')}
    </details>`;
}
