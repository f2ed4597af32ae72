import type { CameraConfig } from '../shared/config/cameraSchema.js';
import { rulesFor } from '../shared/config/ruleSchema.js';
import type { Setup } from '../shared/config/setup.js';
import { type ChangeHistory, findChanges } from '../shared/picture/change/findChanges.js';
import { PictureError } from '../shared/picture/limits.js';
import { type Decoded, openForAnalysis } from '../shared/picture/openForAnalysis.js';
import { MINUTE_MS, SECOND_MS } from '../shared/util/time.js';
import { Activity, interestOf } from './activity.js';
import type { Quota } from './quota.js';
import type { Still } from './sources/source.js';
import { Waits, waitsMsOf } from './waits.js';

const HEARTBEAT_MS = 10 * MINUTE_MS;
/** While a rule waits for something to stay or leave, a calm still goes this often, since only a still can alert. */
const WAITING_HEARTBEAT_MS = 10 * SECOND_MS;

/** A change after this many stills without one is a new change. */
const CALM_STILLS = 3;

/** How a computer that also analyses the stills slows one camera. */
export interface Pace {
  /** Whether it is time to look at another still. */
  mayLook(): boolean;
  /** Hears of each still that is looked at. Returns whether one that is wanted may go. An urgent one always may. */
  admit(need: 'none' | 'wanted' | 'urgent'): boolean;
}

export interface GateOptions {
  /** 0 lets every still through. */
  readonly heartbeatMs: number;
  /** How long after a change a rule may yet alert. */
  readonly waitsMs?: readonly number[];
  /** It outlasts the gate, of which each pushed clip has its own. */
  readonly activity?: Activity;
  readonly quota?: Quota;
  readonly pace?: Pace;
  /** For a live camera: a clock that is never set. Recorded stills have only their own times. */
  readonly steadyMs?: () => number;
  readonly open?: (bytes: Buffer) => Promise<Decoded>;
}

/** Lets through a still that shows a change, and a heartbeat. Returns why the still cannot be read, if it cannot. */
export type ChangeGate = (still: Still) => Promise<string | undefined>;

export type Keep = (still: Still, decoded?: Decoded) => Promise<void>;

export function changeGate(options: GateOptions, keep: Keep): ChangeGate {
  const { heartbeatMs, activity = new Activity(), quota, pace, steadyMs, open = openForAnalysis } = options;
  const waits = new Waits(options.waitsMs ?? []);
  let history: ChangeHistory | undefined;
  let [last, kept] = [
    { atMs: Infinity, nowMs: 0 },
    { atMs: -Infinity, nowMs: -Infinity },
  ];
  let [calmCount, nthInChange, leftOutCount] = [Infinity, 0, 0];
  /** That of a still which the pace held back. A later still goes instead, or someone who then keeps still would never show. */
  let owedBusyness: number | undefined;

  return async (still) => {
    const { bytes, atMs } = still;
    const [beforeMs, nowMs] = [last.nowMs, steadyMs?.() ?? last.nowMs + Math.max(0, atMs - last.atMs)];
    last = { atMs, nowMs };
    const opened = await open(bytes).catch((error: unknown) => {
      if (error instanceof PictureError) return error;
      throw error;
    });
    const decoded = opened instanceof PictureError ? undefined : opened;
    const found = decoded && findChanges(history, decoded.view, atMs);
    const change = found?.changes.length
      ? activity.learn(history && found.changes, steadyMs ? nowMs : atMs)
      : undefined;
    if (change) nthInChange = calmCount >= CALM_STILLS ? 0 : nthInChange + 1;
    calmCount = change ? 0 : calmCount + 1;

    // After the clock has been set, a heartbeat shows that the camera is not silent.
    const sinceMs = Math.max(nowMs - kept.nowMs, Math.abs(atMs - kept.atMs));
    const isHeartbeat = sinceMs >= (heartbeatMs || HEARTBEAT_MS);
    const busyness =
      change?.busyness ??
      owedBusyness ??
      (sinceMs >= WAITING_HEARTBEAT_MS ? waits.busynessAt(beforeMs, nowMs) : undefined);
    // An unreadable still goes as a heartbeat too, so that the owner comes to hear of it.
    const isWanted = busyness !== undefined || sinceMs >= heartbeatMs;
    const isAdmitted = pace?.admit(isHeartbeat || change?.isFresh ? 'urgent' : isWanted ? 'wanted' : 'none') ?? true;
    if (isWanted && isAdmitted) {
      const nth = isHeartbeat ? undefined : change ? nthInChange : Infinity;
      const verdict = await quota?.decide(atMs, nth, busyness, change?.isFresh);
      if (verdict === 'drop') leftOutCount += Number(change !== undefined);
      else {
        const thinnedTo = verdict === 'warn' ? quota?.dailyUploads : undefined;
        const remarks = (thinnedTo ?? leftOutCount) > 0 && { thinnedTo, leftOutCount: leftOutCount || undefined };
        await keep(remarks ? { ...still, ...remarks } : still, decoded);
        [kept, leftOutCount] = [{ atMs, nowMs }, 0];
        if (change ?? owedBusyness !== undefined) waits.startAt(nowMs, busyness ?? 0);
      }
    }
    owedBusyness = isAdmitted ? undefined : (change?.busyness ?? owedBusyness);
    // A still that could not be kept is not learnt, so that the next one is a change too.
    history = found?.history ?? history;
    return opened instanceof PictureError ? opened.message : opened.damage;
  };
}

export function gateOptionsOf(camera: string, config: CameraConfig, setup: Setup): GateOptions {
  // Two heartbeats may go astray before the camera counts as silent.
  const usualMs = Math.min(HEARTBEAT_MS, (config.silentAfter ?? setup.silentAfter ?? Infinity) / 3);
  const rules = rulesFor(camera, setup.rules);
  return {
    heartbeatMs: config.onlyOnChange ? (config.heartbeat ?? usualMs) : 0,
    waitsMs: waitsMsOf(rules),
    activity: new Activity(interestOf(config, rules)),
  };
}
