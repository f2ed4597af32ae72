import { html } from 'hono/html';
import { paths } from '../../domain/reviewPaths.js';
import type { Pause } from '../../rules/pauses.js';
import { HOUR_MS, MINUTE_MS } from '../../util/time.js';
import { layout, type Markup } from './layout.js';
import { describePause } from './phrases.js';

/** Where the link in an email leads. The form posts back to the same address, token and all. */
export function snoozePage(camera: string, pause: Pause | undefined, timezone: string, nowMs: number): Markup {
  const isDone = pause !== undefined && (pause.untilMs ?? Infinity) > nowMs + HOUR_MS - MINUTE_MS;
  return layout(
    'Snooze',
    html`<form class="panel narrow" method="post">
      <h1>${isDone ? html`<bdi>${camera}</bdi> is quiet` : html`Snooze <bdi>${camera}</bdi>?`}</h1>
      <p>It is ${describePause(pause, timezone, nowMs)}. A quiet camera sends no alerts, and still records its events.</p>
      ${
        isDone
          ? html`<a class="button" href="${paths.cameras()}">Manage cameras</a>`
          : html`<button class="primary">Snooze 1 hour</button>`
      }
    </form>`,
  );
}
