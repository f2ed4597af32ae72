import { html } from 'hono/html';
import { rulesFor } from '../../config/ruleSchema.js';
import { paths } from '../../domain/reviewPaths.js';
import { isSameName, lookUp } from '../../util/names.js';
import type { CameraStatus } from '../cameras.js';
import type { Editable } from '../configChange.js';
import { hiddenFields, layout, type Markup, SAVED, script } from './layout.js';
import { problemPage } from './signIn.js';

/** The markup of the zone editor. Its script is browser/zoneEditor.ts. */
export function zonesPage(
  { name, lastEventId }: CameraStatus,
  { setup, revision }: Editable,
  isSaved: boolean,
): Markup {
  if (!lastEventId) return problemPage('Zones are drawn on a picture, and this camera has not sent one yet.');
  const own = lookUp(setup.cameras, name);
  const zones = [...(own?.zones ?? [])].map(([zone, corners]) => {
    const isIn = (names: readonly string[] = []): boolean => names.some((other) => isSameName(other, zone));
    const rules = rulesFor(name, setup.rules).filter((rule) => isIn(rule.zones) || isIn(rule.ignore));
    return {
      name: zone,
      corners,
      use: isIn(own?.ignore) ? 'ignore' : isIn(own?.only) ? 'only' : 'rules',
      rules: rules.map((rule) => rule.name),
    };
  });
  return layout(
    `Zones of ${name}`,
    html`<h1>Zones of <bdi>${name}</bdi></h1>
      ${isSaved && SAVED}
      <p class="soft">Tap to add a corner, and drag one to move it. A thing is in a zone when it stands in it.</p>
      <div class="split" id="editor" data-zones="${JSON.stringify(zones)}">
        <div class="canvas" id="canvas">
          <img
            id="still"
            src="${paths.picture(lastEventId, 'plain')}"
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
          <form class="panel" id="form" method="post" action="${paths.zones()}">
            ${hiddenFields({ camera: name, revision })}<input type="hidden" id="zones" name="zones" />
            <fieldset id="use">
              <legend>In this zone</legend>
              <label class="tick"><input type="radio" name="use" form="none" value="only" /> Alert only here</label>
              <label class="tick"><input type="radio" name="use" form="none" value="ignore" /> Never here</label>
              <label class="tick"><input type="radio" name="use" form="none" value="rules" /> Leave it to the rules that name it</label>
            </fieldset>
            <p id="status" class="soft" role="status"></p>
            <button class="primary">Preview and save</button>
          </form>
        </div>
      </div>
      ${script('zoneEditor.js')}`,
    'cameras',
  );
}
