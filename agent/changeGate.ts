import type { CameraConfig } from '../shared/config/cameraSchema.js';
import { rulesFor } from '../shared/config/ruleSchema.js';
import type { Setup } from '../shared/config/setup.js';
import { type ChangeHistory, findChanges } from '../shared/picture/change/findChanges.js';
import { PictureError } from '../shared/picture/limits.js';
import { openForAnalysis } from '../shared/picture/openForAnalysis.js';
import { MINUTE_MS, SECOND_MS } from '../shared/util/time.js';
import { Busyness, type Interest, interestOf } from './busyness.js';
import type { Ration } from './ration.js';
import type { Still } from './sources/source.js';
import { Waits, waitsMsOf } from './waits.js';

const HEARTBEAT_MS = 10 * MINUTE_MS;
/** While a rule waits for something to stay or leave, a calm still goes this often, since only a still can alert. */
const WAITING_HEARTBEAT_MS = 10 * SECOND_MS;

/** A change after this many stills without one is a new change. */
const CALM_STILLS = 3;

export interface GateOptions {
  /** 0 lets every still through. */
  readonly heartbeatMs: number;
  /** How long after a change a rule may yet alert. */
  readonly waitsMs?: readonly number[];
  readonly interest?: Interest;
  readonly ration?: Ration;
}

/** Lets through a still that shows a change, and a heartbeat. Returns why the still cannot be read, if it cannot. */
export type ChangeGate = (still: Still) => Promise<string | undefined>;

export function changeGate(
  { heartbeatMs, waitsMs = [], interest, ration }: GateOptions,
  keep: (still: Still) => Promise<void>,
): ChangeGate {
  let history: ChangeHistory | undefined;
  const [places, waits] = [new Busyness(interest), new Waits(waitsMs)];
  let [keptAtMs, calmCount, placeInChange, leftOutCount] = [-Infinity, Infinity, 0, 0];
  return async (still) => {
    const { bytes, atMs } = still;
    const decoded = await openForAnalysis(bytes).catch((error: unknown) => {
      if (error instanceof PictureError) return error;
      throw error;
    });
    const found = decoded instanceof PictureError ? undefined : findChanges(history, decoded.view, atMs);
    const isChange = found !== undefined && found.changes.length > 0;
    if (isChange) placeInChange = calmCount >= CALM_STILLS ? 0 : placeInChange + 1;
    calmCount = isChange ? 0 : calmCount + 1;
    // Times are compared either way round, since a clock can be set back.
    const sinceMs = Math.abs(atMs - keptAtMs);
    const busyness = isChange
      ? places.learn(found.changes, atMs)
      : sinceMs >= WAITING_HEARTBEAT_MS
        ? waits.busynessAt(atMs)
        : undefined;
    // An unreadable still goes as a heartbeat too, so that the owner comes to hear of it.
    if (busyness !== undefined || sinceMs >= heartbeatMs) {
      const isHeartbeat = sinceMs >= (heartbeatMs || HEARTBEAT_MS);
      const verdict = await ration?.decide(
        atMs,
        isHeartbeat ? undefined : isChange ? placeInChange : Infinity,
        busyness,
      );
      if (verdict === 'drop') leftOutCount += Number(isChange);
      else {
        const thinnedTo = verdict === 'warn' ? ration?.dailyUploads : undefined;
        await keep(
          thinnedTo || leftOutCount > 0 ? { ...still, thinnedTo, leftOutCount: leftOutCount || undefined } : still,
        );
        [keptAtMs, leftOutCount] = [atMs, 0];
        if (isChange) waits.startAt(atMs, busyness ?? 0);
      }
    }
    // A still that could not be kept is not learnt, so that the next one is a change too.
    history = found?.history ?? history;
    return decoded instanceof PictureError ? decoded.message : decoded.damage;
  };
}

export function gateOptionsOf(camera: string, config: CameraConfig, setup: Setup): GateOptions {
  // Two heartbeats may go astray before the camera counts as silent.
  const usualMs = Math.min(HEARTBEAT_MS, (config.silentAfter ?? setup.silentAfter ?? Infinity) / 3);
  const rules = rulesFor(camera, setup.rules);
  return {
    heartbeatMs: config.onlyOnChange ? (config.heartbeat ?? usualMs) : 0,
    waitsMs: waitsMsOf(rules),
    interest: interestOf(config, rules),
  };
}
