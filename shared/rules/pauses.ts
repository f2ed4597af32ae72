import { z } from 'zod';
import { isSameName } from '../config/block.js';
import { SECOND_MS } from '../util/time.js';

/** A time without alerts. With no camera it is for all of them, and with no end it is a disarming. It is stored. */
export const pauseSchema = z.object({
  camera: z.string().optional(),
  sinceMs: z.number(),
  untilMs: z.number().optional(),
});

export type Pause = z.infer<typeof pauseSchema>;

const endMsOf = ({ untilMs = Infinity }: Pause): number => untilMs;
const isFor = (pause: Pause, camera?: string): boolean =>
  pause.camera === undefined || camera === undefined ? pause.camera === camera : isSameName(pause.camera, camera);

/** The one that quiets this camera longest or, given none, that quiets all cameras. */
export function pauseOf(pauses: readonly Pause[], camera: string | undefined, nowMs: number): Pause | undefined {
  return pauses
    .filter((pause) => endMsOf(pause) > nowMs && (pause.camera === undefined || isFor(pause, camera)))
    .toSorted((a, b) => Math.sign(endMsOf(b) - endMsOf(a)) || 0)[0];
}

/** Why a picture raises no alert, if a pause is why. One taken before the pause began still does. */
export function silenceOf(pauses: readonly Pause[], camera: string, atMs: number, nowMs: number): string | undefined {
  const begun = pauses.filter(({ sinceMs }) => sinceMs <= atMs);
  const pause = pauseOf(begun, camera, nowMs);
  if (!pause) return undefined;
  return `${pause.camera === undefined ? 'all cameras are' : 'the camera is'} ${pause.untilMs ? 'snoozed' : 'disarmed'}`;
}

/** Takes the place of the pause that the camera, or all cameras, had. */
export function withPause(pauses: readonly Pause[], wanted: Omit<Pause, 'sinceMs'>, nowMs: number): Pause[] {
  const running = pauses.filter((pause) => endMsOf(pause) > nowMs);
  const replaced = running.find((pause) => isFor(pause, wanted.camera));
  // Storage tells the time of an upload in whole seconds.
  const sinceMs = replaced?.sinceMs ?? nowMs - (nowMs % SECOND_MS);
  return [...running.filter((pause) => pause !== replaced), { ...wanted, sinceMs }];
}

/** Arming all cameras ends every pause. */
export function withoutPause(pauses: readonly Pause[], camera?: string): Pause[] {
  return camera === undefined ? [] : pauses.filter((pause) => !isFor(pause, camera));
}
