import { clamp } from '../../domain/box.js';
import { messageIdOf } from '../../domain/message.js';
import { composeDue } from '../../notify/compose.js';
import { headline } from '../../notify/wording.js';
import type { DueMessage } from '../../rules/dueMessages.js';
import type { CameraState, Delivery, OutboxEntry, WakeUp } from '../../storage/formats.js';
import { shortHash } from '../../util/hash.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import type { Context } from '../services.js';
import { labelJoinedStills } from '../visits.js';
import { dispatch } from './dispatch.js';

/** An entry this old was left by a run that died. */
const ABANDONED_AFTER_MS = 2 * MINUTE_MS;
/** A follow-up that is due already, as after an outage, waits this long for the stills that are behind its first. */
const LEAST_WAIT_MS = 5 * SECOND_MS;
/** A queue hides a message for less than a week. A wake-up that comes early sets another. */
const LONGEST_WAIT_MS = DAY_MS;

const MAX_RECENT_SUBJECTS = 200;

export const toDelivery = (camera: string, due: DueMessage): Delivery => ({
  version: 1,
  channel: due.channel,
  message: composeDue(camera, due),
  withheld: due.withheld,
});

/** The state with the entry in its outbox, unless there is nothing in it to do. */
export function withOutboxEntry(state: CameraState, entry: OutboxEntry): CameraState {
  const { wakeAtMs = [], visits = [], joined } = entry;
  if (entry.deliveries.length + wakeAtMs.length + visits.length === 0 && !joined) return state;
  const subjects = [...(state.recentSubjects ?? [])];
  // Mail programs fold messages with one subject into one, which would hide the second visitor of a minute.
  const deliveries = entry.deliveries.map((delivery): Delivery => {
    const { channel, message } = delivery;
    if (message.kind !== 'alert' || message.closerLook) return delivery;
    const subject = shortHash(channel, headline(message), message.at.slice(0, 16), String(!message.followUp)).slice(
      0,
      8,
    );
    subjects.push(subject);
    const nth = subjects.filter((other) => other === subject).length;
    return nth > 1 ? { ...delivery, message: { ...message, nth } } : delivery;
  });
  return {
    ...state,
    recentSubjects: subjects.slice(-MAX_RECENT_SUBJECTS),
    outbox: [...state.outbox, { ...entry, deliveries }],
  };
}

/** Stores and sends what this run decided, and what dead runs left. Safe to repeat. */
export async function flushOutbox(context: Context, { camera, outbox }: CameraState, ownId?: string): Promise<void> {
  const { store, nowMs } = context;
  const due = outbox.filter(
    ({ id, decidedAt }) => id === ownId || nowMs() - Date.parse(decidedAt) >= ABANDONED_AFTER_MS,
  );
  if (due.length === 0) return;

  // A message finds its pictures by their events, and a run that has just died may have left one unwritten.
  const showsEarlier = due.some(({ deliveries }) =>
    deliveries.some(({ message }) => message.kind === 'alert' && messageIdOf(message) !== message.id),
  );
  const writeEvents = async (): Promise<void> => {
    for (const { event } of showsEarlier ? outbox : due) if (event) await store.writeEvent(event);
  };
  const saveVisits = async (): Promise<true> => {
    for (const visit of due.flatMap(({ visits = [] }) => visits)) await store.visits.merge(camera, visit);
    return true;
  };
  // Senders note failures with the visits, which so go first. But a visit that cannot be saved stops no message.
  const [areSaved] = await Promise.all([saveVisits().catch(() => false), writeEvents()]);
  for (const { deliveries, wakeAtMs = [] } of due) {
    await dispatch(context, deliveries);
    for (const atMs of wakeAtMs) await setWakeUp(context, camera, atMs);
  }
  if (!areSaved) await saveVisits();
  for (const entry of due) await labelJoinedStills(store, entry);
  await updateCamera(store, camera, (state) => {
    const rest = state.outbox.filter((entry) => !due.some(({ id }) => id === entry.id));
    return rest.length < state.outbox.length ? { ...state, outbox: rest } : undefined;
  });
}

/** Has the camera looked at again when a cooldown ends, though nothing more is uploaded. */
export async function setWakeUp({ store, nowMs }: Context, camera: string, atMs: number): Promise<void> {
  const wakeUp: WakeUp = { version: 1, wake: camera, atMs };
  await store.deliveries.add(wakeUp, clamp(atMs - nowMs(), LEAST_WAIT_MS, LONGEST_WAIT_MS));
}
