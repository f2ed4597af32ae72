import { z } from 'zod';
import { isSameName } from '../util/names.js';
import { DAY_MS, SECOND_MS } from '../util/time.js';

/** A time without alerts. With no camera it is for all of them, and with no end it is a disarming. It is stored. */
export const pauseSchema = z.object({
  camera: z.string().optional(),
  sinceMs: z.number(),
  untilMs: z.number().optional(),
  /** When the owner armed again. */
  endedMs: z.number().optional(),
});

export type Pause = z.infer<typeof pauseSchema>;

/** Uploads from within a pause may be judged after it, for as long as Event Grid tries to announce them. */
const KEEP_ENDED_MS = DAY_MS;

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

/**
 * Why a picture raises no alert, if it was both taken and uploaded within a pause. The time of the upload decides the
 * end, so that a camera whose clock is slow misses no one after arming.
 */
export function silenceOf(
  pauses: readonly Pause[],
  camera: string,
  atMs: number,
  uploadedAtMs: number,
): string | undefined {
  const begun = pauses.filter(({ sinceMs }) => sinceMs <= atMs);
  const pause = pauseOf(begun, camera, uploadedAtMs);
  if (!pause) return undefined;
  return `${pause.camera === undefined ? 'all cameras are' : 'the camera is'} ${pause.untilMs ? 'snoozed' : 'disarmed'}`;
}

/** Takes the place of the pause that the camera, or all cameras, had. */
export function withPause(pauses: readonly Pause[], wanted: Pick<Pause, 'camera' | 'untilMs'>, nowMs: number): Pause[] {
  const replaced = pauses.find((pause) => endMsOf(pause) > nowMs && isFor(pause, wanted.camera));
  const kept = pauses.filter((pause) => pause !== replaced && endMsOf(pause) > nowMs - KEEP_ENDED_MS);
  return [...kept, { ...wanted, sinceMs: replaced?.sinceMs ?? wholeSeconds(nowMs) }];
}

/** Arming all cameras ends every pause. */
export function withoutPause(pauses: readonly Pause[], camera: string | undefined, nowMs: number): Pause[] {
  const isEnding = (pause: Pause): boolean => endMsOf(pause) > nowMs && (camera === undefined || isFor(pause, camera));
  return pauses.map((pause) => (isEnding(pause) ? { ...pause, endedMs: wholeSeconds(nowMs) } : pause));
}
