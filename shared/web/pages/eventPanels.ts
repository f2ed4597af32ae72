import { isDeepStrictEqual } from 'node:util';
import { html } from 'hono/html';
import pluralize from 'pluralize';
import { isWorthShowing, MOTION } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { localTime } from '../../notify/wording.js';
import { inOwnersWords } from '../../rules/reasonWording.js';
import type { CameraEvent } from '../../storage/formats.js';
import { unique } from '../../util/lists.js';
import { capitalise, formatBytes, formatPercent } from '../../util/text.js';
import type { DeliveryStatus } from '../events.js';
import { badge, type Markup, postButton } from './layout.js';
import { timeOfDay } from './phrases.js';

const MAX_REASONS = 3;

/** What a state of delivery means for the owner. Of several, the first listed here gives the heading. */
const FATES = [
  { states: ['sent'], heading: 'Why it alerted', sentence: 'You were alerted.' },
  {
    states: ['queued', 'sending', 'retrying'],
    heading: 'Why it has not alerted yet',
    sentence: 'A message is waiting to be sent.',
  },
  {
    states: ['failed', 'bounced', 'dropped'],
    heading: 'Why it did not alert',
    sentence: 'A message could not be sent.',
  },
  { states: ['withheld'], heading: 'Why it did not alert', sentence: 'A message was withheld.' },
  { states: ['expired'], heading: 'Why a message was due', sentence: 'Whether it was sent is no longer on record.' },
];

/** Why the owner did or did not hear of these stills. */
export function reasonsPanel(events: readonly CameraEvent[], deliveries: readonly DeliveryStatus[]): Markup {
  const fates = FATES.filter(({ states }) =>
    deliveries.some(({ state, closerLook }) => !closerLook && states.includes(state)),
  );
  const all = events.flatMap((event) => event.reasons);
  // What a rule wanted matters more than the parked cars that it passed over.
  const wanted = all.filter((reason) => typeof reason === 'string' || ['alerts', 'holds back'].includes(reason.code));
  const reasons = unique((wanted.length > 0 ? wanted : all).map(inOwnersWords));
  return html`<section class="panel">
    <h2>${fates[0]?.heading ?? 'Why it did not alert'}</h2>
    ${unique(events.map(({ problem }) => problem)).map((problem) => html`<p class="notice bad">${problem}</p>`)}
    ${fates.length > 0 && html`<p><strong>${fates.map(({ sentence }) => sentence).join(' ')}</strong></p>`}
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
    ${event.visit !== undefined && unique(event.reasons.map(inOwnersWords)).map((reason) => html`<p>${reason}</p>`)}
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
    <p><strong>${channel}</strong> ${badge(state === 'expired' ? 'No longer on record' : capitalise(state), canRetry || state === 'failed' ? 'bad' : state === 'sent' ? 'good' : 'warn')}</p>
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
