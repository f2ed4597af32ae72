import { html } from 'hono/html';
import pluralize from 'pluralize';
import { paths } from '../../domain/reviewPaths.js';
import type { Pause } from '../../rules/pauses.js';
import type { Site } from '../cameras.js';
import { hiddenFields, type Markup, postButton } from './layout.js';
import { describePause } from './phrases.js';

const MAX_GAPS_SHOWN = 3;
const SNOOZES = { '15m': '15 minutes', '1h': '1 hour', '8h': '8 hours', '1d': '1 day' };

/** The state of all cameras together, the buttons that change it, what is failing, and any camera that no rule covers. */
export function armingBar({ cameras, pause, troubles, setup, nowMs }: Site, back: string): Markup {
  const quietCount = cameras.filter((camera) => camera.pause).length;
  const state =
    pause || quietCount === 0
      ? `All cameras are ${describePause(pause, setup.timezone, nowMs)}`
      : `${quietCount} of ${pluralize('camera', cameras.length, true)} ${quietCount === 1 ? 'is' : 'are'} quiet`;
  const gaps = cameras.flatMap(({ uncovered }) => uncovered ?? []);
  const more = gaps.length > MAX_GAPS_SHOWN && `The same goes for ${gaps.length - MAX_GAPS_SHOWN} more.`;
  return html`<div id="troubles" role="alert">${troubles.map((trouble) => html`<p class="notice bad">${trouble}</p>`)}</div>
  ${gaps.length > 0 && html`<p class="notice">${gaps.slice(0, MAX_GAPS_SHOWN).join(' ')} ${more}</p>`}
  <section class="arming ${pause || quietCount > 0 ? 'paused' : ''}" aria-label="All cameras">
    <p>${state}</p>
    <div class="actions">
      ${!pause && quietCount > 0 && postButton('Arm all', paths.action('arm'), { back })}
      ${armingButtons(pause, { back })}
    </div>
  </section>`;
}

export function armingButtons(pause: Pause | undefined, fields: { camera?: string; back: string }): Markup {
  const suffix = fields.camera === undefined ? ' all' : '';
  if (pause) return postButton(`Arm${suffix}`, paths.action('arm'), fields, 'primary');
  return html`<details class="menu" name="snooze">
    <summary class="button">Snooze${suffix}</summary>
    <form method="post" action="${paths.action('snooze')}">
      ${hiddenFields(fields)}
      ${Object.entries(SNOOZES).map(([value, label]) => html`<button name="for" value="${value}">${label}</button>`)}
      <button formaction="${paths.action('disarm')}">Disarm</button>
    </form>
  </details>`;
}
