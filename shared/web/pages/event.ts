import { html } from 'hono/html';
import pluralize from 'pluralize';
import { paths } from '../../domain/reviewPaths.js';
import { fullTime } from '../../notify/wording.js';
import type { WholeVisit } from '../../pipeline/review/readVisit.js';
import { timeMsOfId } from '../../storage/names.js';
import { unique } from '../../util/lists.js';
import { toIso } from '../../util/time.js';
import { arrivalsPanel } from './arrivalsPanel.js';
import { deliveriesPanel, detailsPanel, reasonsPanel } from './eventPanels.js';
import type { EventView } from './eventView.js';
import { badge, layout, type Markup, postButton, script } from './layout.js';
import { lengthOfVisit, timeOfDay, titleOf, visitTitleOf } from './phrases.js';

/** A still, within its visit if it has one. Its script is browser/viewer.ts. */
export function eventPage(view: EventView): Markup {
  const { event, visit, moments, deliveries, timezone, isOwner } = view;
  const title = visit ? visitTitleOf({ sightings: visit.counts }) : titleOf(event);
  const at = visit ? toIso(visit.startMs) : event.at;
  // A link can be forwarded, so it does not show who else was told.
  const channels = isOwner && deliveriesPanel(moments, deliveries, timezone);
  return layout(
    `${title} at ${event.camera}`,
    html`<h1>${title} at <bdi>${event.camera}</bdi></h1>
      <p class="soft"><time datetime="${at}">${fullTime(at, timezone)}</time>${visit && ` · ${lengthOfVisit(visit)}`}</p>
      <div class="split">
        ${event.hasPicture && viewer(view, title)}
        <div class="stack">
          ${arrivalsPanel(view)} ${reasonsPanel(moments, deliveries.flat())}
          ${channels} ${detailsPanel(event, timezone)}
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
      <button id="play" class="play" aria-label="Play" aria-pressed="false"></button>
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

function ownersButtons({ id, stills, isKept }: WholeVisit): Markup {
  return html`<div class="actions">
      ${isKept ? html`${badge('Kept', 'good')} ${postButton('Stop keeping', paths.visitAction(id, 'unkeep'), {})}` : postButton('Keep', paths.visitAction(id, 'keep'), {})}
    </div>
    <div class="actions">
      <a class="button" rel="prev" href="${paths.visitBeside(id, 'previous')}">Previous visit</a>
      <a class="button" rel="next" href="${paths.visitBeside(id, 'next')}">Next visit</a>
    </div>
    <details class="panel">
      <summary>Delete this visit</summary>
      <p>This removes its ${pluralize('still', stills.length, true)} and their uploads, and cannot be undone.</p>
      ${postButton('Delete for good', paths.visitAction(id, 'delete'), {}, 'bad')}
    </details>`;
}
