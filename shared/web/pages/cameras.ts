import { html } from 'hono/html';
import pluralize from 'pluralize';
import { notA } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import type { Mark } from '../../scene/marks.js';
import { capitalise } from '../../util/text.js';
import { formatDuration } from '../../util/time.js';
import type { CameraStatus, Site } from '../cameras.js';
import { armingBar, armingButtons } from './arming.js';
import { badge, layout, type Markup, postButton, script } from './layout.js';
import { clockOf, describePause } from './phrases.js';

const CAMERAS_A_PAGE = 48;

export function camerasPage(site: Site, page: number, history?: string): Markup {
  const pathOf = (number: number): string => paths.cameras({ page: number > 1 ? String(number) : undefined });
  const shown = site.cameras.slice((page - 1) * CAMERAS_A_PAGE, page * CAMERAS_A_PAGE);
  const hasMore = site.cameras.length > page * CAMERAS_A_PAGE;
  return layout(
    'Cameras',
    html`<h1 class="unseen">Cameras</h1>
      ${armingBar(site, pathOf(page))}
      ${
        shown.length > 0
          ? html`<ul class="cameras">${shown.map((camera) => cameraCard(camera, site, pathOf(page)))}</ul>`
          : html`<p class="empty">No cameras yet. Each folder in the inbox becomes one.</p>`
      }
      ${hasMore && html`<p class="more"><a class="button" href="${pathOf(page + 1)}">More cameras</a></p>`}
      ${history && html`<p class="more soft">${history}</p>`}`,
    'cameras',
  );
}

export function cameraPage(camera: CameraStatus, marks: readonly Mark[], site: Site, hasPresent: boolean): Markup {
  const { name } = camera;
  const back = paths.camera(name);
  const row = ({ id, label, atMs }: Mark): Markup => html`<li>
    <img src="${paths.markPicture(name, id)}" alt="" width="96" height="96" />
    <p><strong>${notA(label)}</strong> <span class="soft">${clockOf(atMs, site.setup.timezone, site.nowMs)}</span></p>
    ${postButton('Undo', paths.action('marks/undo'), { camera: name, mark: id, back })}
  </li>`;
  return layout(
    name,
    html`<h1><bdi>${name}</bdi></h1>
      <div class="split">
        <div class="stack">${hasPresent && presentPicture(name)}<ul>${cameraCard(camera, site, back)}</ul></div>
        <section class="panel">
          <h2>Marked as false alerts</h2>
          <p class="soft">${marks.length > 0 ? 'The camera stays quiet about these. Someone real who stands there still alerts.' : 'None. On a visit, press “Not a person” beside whatever is none.'}</p>
          <ul class="things">${marks.map(row)}</ul>
        </section>
      </div>`,
    'cameras',
  );
}

/** Its script is browser/presentPicture.ts. */
const presentPicture = (name: string): Markup => html`<section class="viewer">
  <h2>Now</h2>
  <img id="present" src="${paths.presentPicture(name)}" alt="The present picture of ${name}" />
  <p id="no-present" class="notice bad" hidden>No picture is coming from this camera.</p>
  ${script('presentPicture.js')}
</section>`;

function cameraCard(camera: CameraStatus, site: Site, back: string): Markup {
  const { name, condition, lastSeenMs, lastEventId, pause } = camera;
  const { nowMs, setup } = site;
  const seen =
    lastSeenMs === undefined
      ? 'Nothing uploaded yet'
      : `Seen ${formatDuration(Math.max(0, nowMs - lastSeenMs))} ago · ${clockOf(lastSeenMs, setup.timezone, nowMs)}`;
  return html`<li class="card">
    ${
      lastEventId
        ? html`<a href="${paths.event(lastEventId)}">
          <img class="still" src="${paths.cardPicture(lastEventId)}" alt="The last still of ${name}" loading="lazy" />
        </a>`
        : html`<span class="still">No picture</span>`
    }
    <div class="caption">
      <h2><a href="${paths.camera(name)}">${name}</a></h2>
      <span class="soft">${seen}</span>
      <span>
        ${badge(capitalise(describePause(pause, setup.timezone, nowMs)), pause ? 'warn' : 'good')}
        ${camera.uncovered && badge('No rule', 'bad')}
        ${camera.isFailing && badge('Failing', 'bad')}
        ${condition !== 'working' && badge(capitalise(condition), 'bad')}
      </span>
      ${camera.leftOutCount > 0 && html`<p class="soft">To keep within its daily uploads, the agent has left out ${pluralize('still', camera.leftOutCount, true)} today. Someone in the busiest part of the view may have passed unseen.</p>`}
      <div class="actions">
        <a class="button" href="${paths.timeline({ camera: name })}">Visits</a>
        ${lastEventId && html`<a class="button" href="${paths.zones(name)}">Zones</a>`}
        <a class="button" href="${paths.camera(name)}">Marks</a>
        ${!site.pause && armingButtons(pause, { camera: name, back })}
      </div>
    </div>
  </li>`;
}
