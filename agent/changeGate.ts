import type { CameraConfig } from '../shared/config/cameraSchema.js';
import { rulesFor } from '../shared/config/ruleSchema.js';
import type { Setup } from '../shared/config/setup.js';
import { type Background, findChanges } from '../shared/picture/change/background.js';
import { PictureError } from '../shared/picture/limits.js';
import { openForAnalysis } from '../shared/picture/openForAnalysis.js';
import { MINUTE_MS, SECOND_MS } from '../shared/util/time.js';
import type { Ration } from './ration.js';
import type { Still } from './sources/source.js';

const HEARTBEAT_MS = 10 * MINUTE_MS;
/** Time for the last stills of a wait to be taken. */
const WAIT_MARGIN_MS = 30 * SECOND_MS;
/** While a rule waits for something to stay or leave, a calm still goes this often, since only a still can alert. */
const WAITING_HEARTBEAT_MS = 10 * SECOND_MS;

/** A change after this many stills without one is a new change. */
const CALM_STILLS = 3;

export interface GateOptions {
  /** 0 lets every still through. */
  readonly heartbeatMs: number;
  /** How long after a change a rule may yet alert. */
  readonly waitMs?: number;
  readonly ration?: Ration;
}

/** Lets through a still that shows a change, and a heartbeat. Returns why the still cannot be read, if it cannot. */
export type ChangeGate = (still: Still) => Promise<string | undefined>;

export function changeGate(
  { heartbeatMs, waitMs = 0, ration }: GateOptions,
  keep: (still: Still) => Promise<void>,
): ChangeGate {
  let background: Background | undefined;
  let [keptAtMs, changedAtMs] = [-Infinity, -Infinity];
  let [calmCount, placeInChange] = [Infinity, 0];
  return async (still) => {
    const { bytes, atMs } = still;
    const decoded = await openForAnalysis(bytes).catch((error: unknown) => {
      if (error instanceof PictureError) return error;
      throw error;
    });
    const found = decoded instanceof PictureError ? undefined : findChanges(background, decoded.view, atMs);
    const isChange = found !== undefined && found.changes.length > 0;
    // Times are compared either way round, since a clock can be set back.
    const dueAfterMs =
      Math.abs(atMs - changedAtMs) < waitMs ? Math.min(heartbeatMs, WAITING_HEARTBEAT_MS) : heartbeatMs;
    if (isChange) placeInChange = calmCount >= CALM_STILLS ? 0 : placeInChange + 1;
    calmCount = isChange ? 0 : calmCount + 1;
    // An unreadable still goes as a heartbeat too, so that the owner comes to hear of it.
    const sinceMs = Math.abs(atMs - keptAtMs);
    if (isChange || sinceMs >= dueAfterMs) {
      const isHeartbeat = sinceMs >= (heartbeatMs || HEARTBEAT_MS);
      const verdict = await ration?.decide(atMs, isHeartbeat ? undefined : isChange ? placeInChange : Infinity);
      if (verdict !== 'drop') {
        await keep(verdict === 'warn' ? { ...still, thinnedTo: ration?.dailyUploads } : still);
        keptAtMs = atMs;
      }
    }
    // A still that could not be kept is not learnt, so that the next one is a change too.
    background = found?.background ?? background;
    if (isChange) changedAtMs = atMs;
    return decoded instanceof PictureError ? decoded.message : decoded.damage;
  };
}

export function gateOptionsOf(camera: string, config: CameraConfig, setup: Setup): GateOptions {
  // Two heartbeats may go astray before the camera counts as silent.
  const usualMs = Math.min(HEARTBEAT_MS, (config.silentAfter ?? setup.silentAfter ?? Infinity) / 3);
  const waits = rulesFor(camera, setup.rules).flatMap(({ when }) =>
    when.deed === 'arrives' ? [] : [when.forMs + WAIT_MARGIN_MS],
  );
  return {
    heartbeatMs: config.onlyOnChange ? (config.heartbeat ?? usualMs) : 0,
    // The rest of a long wait is left to the usual heartbeats.
    waitMs: Math.min(Math.max(0, ...waits), HEARTBEAT_MS),
  };
}
