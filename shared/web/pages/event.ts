import { html } from 'hono/html';
import pluralize from 'pluralize';
import { isWorthShowing, MOTION } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { fullTime, localTime } from '../../notify/wording.js';
import type { CameraEvent } from '../../storage/formats.js';
import { capitalise, formatBytes, formatPercent } from '../../util/text.js';
import type { DeliveryStatus } from '../events.js';
import { badge, layout, type Markup, postButton } from './layout.js';
import { titleOf } from './phrases.js';

/** The owner sees the deliveries. The holder of a link needs its token for the pictures. */
interface Viewer {
  readonly deliveries?: readonly DeliveryStatus[];
  readonly token?: string;
}

export function eventPage(event: CameraEvent, timezone: string, { deliveries, token }: Viewer): Markup {
  const { id, camera, at, alert, reasons, problem } = event;
  return layout(
    `${titleOf(event)} at ${camera}`,
    html`<h1>${titleOf(event)} at <bdi>${camera}</bdi></h1>
      <p class="soft"><time datetime="${at}">${fullTime(at, timezone)}</time></p>
      <div class="split">
        ${event.hasPicture && pictures(event, token)}
        <div class="stack">
          <section class="panel">
            <h2>${alert ? 'Why it alerted' : 'Why it did not alert'}</h2>
            ${problem && html`<p class="notice bad">${problem}</p>`} ${reasons.map((reason) => html`<p>${reason}</p>`)}
          </section>
          ${
            deliveries?.length !== 0 &&
            deliveries &&
            html`<section class="panel">
            <h2>Deliveries</h2>
            ${deliveries.map((delivery) => deliveryRow(id, delivery, timezone))}
          </section>`
          }
          <section class="panel">
            <h2>Details</h2>
            <dl>${factsOf(event).map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
          </section>
        </div>
      </div>`,
    deliveries && 'events',
  );
}

function pictures(event: CameraEvent, token?: string): Markup {
  const { id, width, height } = event;
  const picture = (kind: 'annotated' | 'original', alt: string): Markup => {
    const path = paths.picture(id, kind, token);
    return html`<a class="${kind}" href="${path}"><img src="${path}" alt="${alt}" width="${width}" height="${height}" loading="lazy" /></a>`;
  };
  return html`<div class="viewer">
    ${picture('annotated', `${titleOf(event)}, marked`)} ${picture('original', 'The picture as uploaded, if it is still kept')}
    <div class="switch" role="radiogroup" aria-label="Picture">
      <label><input type="radio" name="picture" value="annotated" checked /> Annotated</label>
      <label><input type="radio" name="picture" value="original" /> Original</label>
    </div>
  </div>`;
}

function deliveryRow(eventId: string, delivery: DeliveryStatus, timezone: string): Markup {
  const { channel, followUpAt, state, attempts, canRetry, updatedAt, nextAttemptAt, detail } = delivery;
  const clock = (at: string): string => localTime(at, timezone).toFormat('d LLL, HH:mm:ss');
  const notes = [
    followUpAt && `Follow-up, due on ${clock(followUpAt)}`,
    updatedAt && clock(updatedAt),
    attempts > 1 && pluralize('attempt', attempts, true),
    state === 'retrying' && nextAttemptAt && `next on ${clock(nextAttemptAt)}`,
  ];
  return html`<div class="delivery">
    <p><strong>${channel}</strong> ${badge(capitalise(state), canRetry ? 'bad' : state === 'sent' ? 'good' : 'warn')}</p>
    <p class="soft">${notes.filter(Boolean).join(' · ')}</p>
    ${detail && html`<p class="lines">${detail}</p>`} ${canRetry && postButton('Retry', paths.retry(eventId), { channel })}
  </div>`;
}

function factsOf({ detections, upload, width, height, model }: CameraEvent): [string, string | undefined][] {
  const found = detections
    .filter((detection) => detection.label !== MOTION && isWorthShowing(detection))
    .slice(0, 20)
    .map(({ label, confidence }) => `${label} ${formatPercent(confidence)}`);
  return [
    ['Found', capitalise(found.join(', '))],
    ['File', upload.name],
    ['Size', [width && height && `${width} × ${height}`, formatBytes(upload.bytes)].filter(Boolean).join(', ')],
    ['Model', model],
  ];
}
