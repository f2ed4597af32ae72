import { html } from 'hono/html';
import type { Setup } from '../../config/setup.js';
import { paths } from '../../domain/reviewPaths.js';
import { lookUp } from '../../util/names.js';
import type { CameraStatus } from '../cameras.js';
import { layout, type Markup } from './layout.js';
import { problemPage } from './signIn.js';

/** The markup of the zone editor. Its script is browser/zoneEditor.ts. */
export function zonesPage({ name, lastEventId }: CameraStatus, setup: Setup): Markup {
  if (!lastEventId) return problemPage('Zones are drawn on a picture, and this camera has not sent one yet.');
  const zones = [...(lookUp(setup.cameras, name)?.zones ?? [])].map(([zone, corners]) => ({ name: zone, corners }));
  return layout(
    `Zones of ${name}`,
    html`<h1>Zones of <bdi>${name}</bdi></h1>
      <p class="soft">Tap to add a corner, and drag one to move it. A thing is in a zone when it stands in it.</p>
      <div class="split" id="editor" data-camera="${name}" data-zones="${JSON.stringify(zones)}">
        <div class="canvas" id="canvas">
          <img
            id="still"
            src="${paths.picture(lastEventId, 'original')}"
            data-fallback="${paths.picture(lastEventId, 'annotated')}"
            alt="The last still"
            draggable="false"
          />
          <svg id="shapes" viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true"></svg>
          <div id="corners"></div>
        </div>
        <div class="stack">
          <section class="panel">
            <div class="pair">
              <label>Zone <select id="zone"></select></label>
              <label>Name <input id="name" maxlength="60" autocomplete="off" autocapitalize="none" /></label>
            </div>
            <div class="actions">
              <button id="add">Add corner</button><button id="undo">Undo corner</button>
              <button id="new">New zone</button><button id="delete">Delete zone</button>
            </div>
          </section>
          <section class="panel">
            <h2>For watchpost.yaml</h2>
            <pre id="yaml"></pre>
            <div class="actions">
              <button id="copy" class="primary">Copy YAML</button><span id="status" class="soft" role="status"></span>
            </div>
          </section>
        </div>
      </div>
      <script type="module" src="${paths.asset('zoneEditor.js')}"></script>`,
    'cameras',
  );
}
