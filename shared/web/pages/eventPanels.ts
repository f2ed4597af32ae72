import { isDeepStrictEqual } from 'node:util';
import { html } from 'hono/html';
import pluralize from 'pluralize';
import { isWorthShowing, MOTION } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { localTime } from '../../notify/wording.js';
import type { CameraEvent } from '../../storage/formats.js';
import { unique } from '../../util/lists.js';
import { capitalise, formatBytes, formatPercent } from '../../util/text.js';
import type { DeliveryStatus } from '../events.js';
import { badge, type Markup, postButton } from './layout.js';
import { timeOfDay } from './phrases.js';
import { inOwnersWords } from './reasons.js';

const MAX_REASONS = 3;

/** Why the owner did or did not hear of these stills. */
export function reasonsPanel(events: readonly CameraEvent[], isTold: boolean): Markup {
  const reasons = unique(events.flatMap((event) => event.reasons.map(inOwnersWords)));
  return html`<section class="panel">
    <h2>${isTold ? 'Why it alerted' : 'Why it did not alert'}</h2>
    ${unique(events.map(({ problem }) => problem)).map((problem) => html`<p class="notice bad">${problem}</p>`)}
    ${reasons.slice(0, MAX_REASONS).map((reason) => html`<p>${reason}</p>`)}
    ${reasons.length > MAX_REASONS && html`<details><summary class="soft">More</summary>${reasons.slice(MAX_REASONS).map((reason) => html`<p>${reason}</p>`)}</details>`}
  </section>`;
}

/** `deliveries` has a list for each of the events. */
export function deliveriesPanel(
  events: readonly CameraEvent[],
  deliveries: readonly (readonly DeliveryStatus[])[],
  timezone: string,
): Markup | false {
  const all = events.flatMap(({ id }, index) => (deliveries[index] ?? []).map((delivery) => ({ id, delivery })));
  // Several stills may share one follow-up.
  const rows = all.filter(
    ({ delivery }, index) => !all.slice(0, index).some((other) => isDeepStrictEqual(other.delivery, delivery)),
  );
  return (
    rows.length > 0 &&
    html`<section class="panel"><h2>Deliveries</h2>${rows.map(({ id, delivery }) => deliveryRow(id, delivery, timezone))}</section>`
  );
}

export function detailsPanel(event: CameraEvent, timezone: string): Markup {
  return html`<details class="panel" ${event.visit === undefined && 'open'}>
    <summary>Details of the still at ${timeOfDay(Date.parse(event.at), timezone, 'HH:mm:ss')}</summary>
    <dl>${factsOf(event).map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
  </details>`;
}

function deliveryRow(eventId: string, delivery: DeliveryStatus, timezone: string): Markup {
  const { channel, followUpAt, state, attempts, canRetry, updatedAt, nextAttemptAt, detail } = delivery;
  const clock = (at: string): string => localTime(at, timezone).toFormat('d LLL, HH:mm:ss');
  const notes = [
    followUpAt && `Follow-up, due on ${clock(followUpAt)}`,
    delivery.closerLook && 'A closer look',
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
