import { z } from 'zod';
import { isPolled } from '../config/cameraSchema.js';
import type { Config } from '../config/configSchema.js';
import { lookUp } from '../util/names.js';
import { DAY_MS, MINUTE_MS } from '../util/time.js';

/** One bad file is an accident. */
const UNREADABLE_IN_A_ROW = 3;
/** The capture agent sends heartbeats. Other cameras may send only on motion. */
const SILENT_AFTER_MS = { captured: 30 * MINUTE_MS, uploading: DAY_MS };

/** Stored with each camera. Times are those of arrival. */
export const healthSchema = z.object({
  lastUploadMs: z.number().optional(),
  /** For a camera that has never uploaded: when its configuration was first seen. */
  expectedSinceMs: z.number().optional(),
  unreadableInARow: z.number(),
  lastProblem: z.string().optional(),
  /** What the owner was last told. */
  reported: z.enum(['working', 'silent', 'unreadable']),
});

export type Health = z.infer<typeof healthSchema>;
export type Condition = Health['reported'];

export const NEW_HEALTH: Health = { unreadableInARow: 0, reported: 'working' };

/** `problem` is why the upload could not be read, if it could not. */
export function afterUpload(health: Health, uploadedAtMs: number, problem?: string): Health {
  return {
    ...health,
    lastUploadMs: Math.max(uploadedAtMs, health.lastUploadMs ?? 0),
    unreadableInARow: problem === undefined ? 0 : health.unreadableInARow + 1,
    lastProblem: problem,
  };
}

export function conditionOf(camera: string, health: Health, config: Config, nowMs: number): Condition {
  const own = lookUp(config.cameras, camera);
  const silentAfterMs =
    own?.silentAfter ?? config.silentAfter ?? SILENT_AFTER_MS[own && isPolled(own) ? 'captured' : 'uploading'];
  if (nowMs - (health.lastUploadMs ?? health.expectedSinceMs ?? nowMs) > silentAfterMs) return 'silent';
  if (health.unreadableInARow >= UNREADABLE_IN_A_ROW) return 'unreadable';
  // Only a picture that can be read shows that a camera is back.
  return health.unreadableInARow > 0 ? health.reported : 'working';
}
