import { z } from 'zod';
import { isPolled } from '../config/cameraSchema.js';
import type { Config } from '../config/configSchema.js';
import type { Sight } from '../picture/change/blankness.js';
import { lookUp } from '../util/names.js';
import { DAY_MS, MINUTE_MS } from '../util/time.js';

/** One bad file is an accident. */
const UNREADABLE_IN_A_ROW = 3;
/** The capture agent sends heartbeats. Other cameras may send only on motion. */
const SILENT_AFTER_MS = { captured: 30 * MINUTE_MS, uploading: DAY_MS };

/** A camera is blind after at least this many stills in a row that show nothing. */
const BLIND_STILLS = 3;

/** Stored with each camera. Times are those of arrival, unless they say otherwise. */
export const healthSchema = z.object({
  lastUploadMs: z.number().optional(),
  /** For a camera that has never uploaded: when its configuration was first seen. */
  expectedSinceMs: z.number().optional(),
  /** How far the clock has been stepped since then. Time in which Watchpost was off is such a step, and no silence. */
  steppedMs: z.number().optional(),
  unreadableInARow: z.number(),
  lastProblem: z.string().optional(),
  /** That of the latest still, and when it was taken. */
  lastSight: z.object({ atMs: z.number(), fingerprint: z.string().optional() }).optional(),
  /** The latest stills in a row that show nothing, and when the first was taken. */
  blindSpell: z
    .object({ cause: z.enum(['blank', 'frozen', 'dark']), sinceMs: z.number(), stills: z.number() })
    .optional(),
  /** The changed stills that the agent has left out on one local date, to keep within its daily uploads. */
  leftOut: z.object({ day: z.string(), count: z.number() }).optional(),
  /** What the owner was last told. */
  reported: z.enum(['working', 'silent', 'unreadable', 'blind']),
});

export type Health = z.infer<typeof healthSchema>;
export type Condition = Health['reported'];

export const NEW_HEALTH: Health = { unreadableInARow: 0, reported: 'working' };

/** `problem` is why the upload could not be read, if it could not. */
export function afterUpload(health: Health, uploadedAtMs: number, problem?: string): Health {
  return {
    ...health,
    lastUploadMs: Math.max(uploadedAtMs, health.lastUploadMs ?? 0),
    steppedMs: undefined,
    unreadableInARow: problem === undefined ? 0 : health.unreadableInARow + 1,
    lastProblem: problem,
  };
}

export const leftOutOn = ({ leftOut }: Health, day: string): number => (leftOut?.day === day ? leftOut.count : 0);

export const afterLeftOut = (health: Health, day: string, count: number): Health => ({
  ...health,
  leftOut: { day, count: leftOutOn(health, day) + count },
});

/** Takes in what a still that could be read shows. A late one says nothing of the present. */
export function afterSight(health: Health, { blankness, fingerprint }: Sight, atMs: number): Health {
  const { lastSight, blindSpell } = health;
  if (lastSight && atMs < lastSight.atMs) return health;
  const isFrozen = fingerprint !== undefined && fingerprint === lastSight?.fingerprint;
  const cause = blankness === 'blank' ? blankness : isFrozen ? 'frozen' : blankness;
  // A frozen spell began with the still that is now repeated.
  const begun = cause === 'frozen' && lastSight ? { sinceMs: lastSight.atMs, stills: 1 } : { sinceMs: atMs, stills: 0 };
  // A covered lens is blank by day and dark by night, and has not come back in between.
  const { sinceMs, stills } =
    blindSpell && (blindSpell.cause === cause || health.reported === 'blind') ? blindSpell : begun;
  return { ...health, lastSight: { atMs, fingerprint }, blindSpell: cause && { cause, sinceMs, stills: stills + 1 } };
}

function isBlind({ blindSpell, lastSight, reported }: Health, blindAfterMs: number): boolean {
  if (!blindSpell || !lastSight) return false;
  const { cause, sinceMs, stills } = blindSpell;
  // A night may be very dark, but none lasts a day.
  const leastMs = cause === 'dark' ? Math.max(blindAfterMs, DAY_MS) : blindAfterMs;
  return reported === 'blind' || (stills >= BLIND_STILLS && lastSight.atMs - sinceMs >= leastMs);
}

export const silentSinceMsOf = ({ lastUploadMs, expectedSinceMs, steppedMs = 0 }: Health, nowMs: number): number =>
  (lastUploadMs ?? expectedSinceMs ?? nowMs) + steppedMs;

export function conditionOf(camera: string, health: Health, config: Config, nowMs: number): Condition {
  const own = lookUp(config.cameras, camera);
  const silentAfterMs =
    own?.silentAfter ?? config.silentAfter ?? SILENT_AFTER_MS[own && isPolled(own) ? 'captured' : 'uploading'];
  if (nowMs - silentSinceMsOf(health, nowMs) > silentAfterMs) return 'silent';
  if (health.unreadableInARow >= UNREADABLE_IN_A_ROW) return 'unreadable';
  if (isBlind(health, own?.blindAfter ?? config.blindAfter)) return 'blind';
  // Only a picture that can be read shows that a camera is back.
  return health.unreadableInARow > 0 ? health.reported : 'working';
}
