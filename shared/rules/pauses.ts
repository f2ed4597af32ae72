import { z } from 'zod';
import { isSameName } from '../util/names.js';
import { DAY_MS, HOUR_MS, SECOND_MS } from '../util/time.js';

/** A time without alerts. With no camera it is for all of them, and with no end it is a disarming. It is stored. */
export const pauseSchema = z.object({
  camera: z.string().optional(),
  sinceMs: z.number(),
  untilMs: z.number().optional(),
  /** When the owner armed again. */
  endedMs: z.number().optional(),
});

export type Pause = z.infer<typeof pauseSchema>;

/** A departure during a pause is found only with the camera's next stills, and a follow-up may wait this long too. */
const KEEP_ENDED_MS = 7 * DAY_MS;

/** Storage tells the time of an upload in whole seconds. */
const wholeSeconds = (timeMs: number): number => timeMs - (timeMs % SECOND_MS);
const endMsOf = ({ untilMs = Infinity, endedMs = untilMs }: Pause): number => endedMs;
const isFor = (pause: Pause, camera?: string): boolean =>
  pause.camera === undefined || camera === undefined ? pause.camera === camera : isSameName(pause.camera, camera);

/** The one that quiets this camera longest or, given none, that quiets all cameras. */
export function pauseOf(pauses: readonly Pause[], camera: string | undefined, nowMs: number): Pause | undefined {
  return pauses
    .filter((pause) => endMsOf(pause) > nowMs && (pause.camera === undefined || isFor(pause, camera)))
    .toSorted((a, b) => Math.sign(endMsOf(b) - endMsOf(a)) || 0)[0];
}

/** The pauses of one camera. Times are by the clock of its stills. */
export interface CameraPauses {
  /** The pause that a moment falls in. */
  at(atMs: number): Pause | undefined;
  /** A pause that holds now, or that has begun since that moment, though it may be over. */
  since(atMs: number): Pause | undefined;
  hasEndedSince(atMs: number): boolean;
}

/**
 * A moment is in a pause only if it still is `lagMs` later, which is how long the still in hand took to be uploaded.
 * That may be a slow clock in the camera, which must not hide a visitor after arming.
 */
export function pausesFor(pauses: readonly Pause[], camera: string, nowMs: number, lagMs = 0): CameraPauses {
  const begun = pauses.filter(
    (pause) => pause.sinceMs <= nowMs && (pause.camera === undefined || isFor(pause, camera)),
  );
  const among = (test: (pause: Pause) => boolean, atMs: number): Pause | undefined =>
    pauseOf(begun.filter(test), camera, atMs);
  return {
    at: (atMs) => among(({ sinceMs }) => sinceMs <= atMs, atMs + lagMs),
    since: (atMs) => pauseOf(begun, camera, nowMs) ?? among(({ sinceMs }) => sinceMs > atMs, atMs),
    hasEndedSince: (atMs) => begun.some((pause) => endMsOf(pause) > atMs + lagMs && endMsOf(pause) <= nowMs),
  };
}

export const ALWAYS_ARMED = pausesFor([], '', 0);

/** "the camera is snoozed", "all cameras were disarmed" */
export function describePause({ camera, untilMs }: Pause, tense: 'present' | 'past'): string {
  const [all, one] = tense === 'present' ? ['are', 'is'] : ['were', 'was'];
  return `${camera === undefined ? `all cameras ${all}` : `the camera ${one}`} ${untilMs ? 'snoozed' : 'disarmed'}`;
}

/** Takes the place of the pause that the camera, or all cameras, had. */
export function withPause(pauses: readonly Pause[], wanted: Pick<Pause, 'camera' | 'untilMs'>, nowMs: number): Pause[] {
  const replaced = pauses.find((pause) => endMsOf(pause) > nowMs && isFor(pause, wanted.camera));
  const kept = pauses.filter((pause) => pause !== replaced && endMsOf(pause) > nowMs - KEEP_ENDED_MS);
  return [...kept, { ...wanted, sinceMs: replaced?.sinceMs ?? wholeSeconds(nowMs) }];
}

/** The hour that a link or a button gives. It never shortens what the owner has set. */
export function withShortSnooze(pauses: readonly Pause[], camera: string | undefined, nowMs: number): readonly Pause[] {
  const [running, untilMs] = [pauseOf(pauses, camera, nowMs), nowMs + HOUR_MS];
  return running && endMsOf(running) >= untilMs ? pauses : withPause(pauses, { camera, untilMs }, nowMs);
}

/** Arming all cameras ends every pause. */
export function withoutPause(pauses: readonly Pause[], camera: string | undefined, nowMs: number): Pause[] {
  const isEnding = (pause: Pause): boolean => endMsOf(pause) > nowMs && (camera === undefined || isFor(pause, camera));
  return pauses.map((pause) => (isEnding(pause) ? { ...pause, endedMs: wholeSeconds(nowMs) } : pause));
}
