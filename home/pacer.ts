import { availableParallelism } from 'node:os';
import { performance } from 'node:perf_hooks';
import type { Pace } from '../agent/changeGate.js';
import { clamp } from '../shared/domain/box.js';
import { groupBy } from '../shared/util/lists.js';
import { SECOND_MS } from '../shared/util/time.js';

/** Above this share of the main thread or of the processors, a calm camera's stills begin to come late. */
const MOST_LOAD = 0.7;
/** What a still costs is an average over about this long. */
const AVERAGE_MS = 10 * SECOND_MS;
/** However slow the computer, a camera earns a token in this time. */
const MOST_GAP_MS = 20 * SECOND_MS;
/** A calm camera has saved enough for a visitor's stills. Urgent stills may run into debt. */
const TOKENS = { most: 20, least: -2 };
/** With this many of its stills waiting, a camera's savings melt, or all that get busy at once would flood the queue. */
const LAGGING = 4;
/** With this many of its stills waiting, a camera is not looked at. */
const MOST_WAITING = 20;

export interface WaitingUpload {
  readonly id: number;
  readonly camera: string;
}

interface Lane {
  tokens: number;
  isBusy: boolean;
  lookedAtMs: number;
  /** The stills that it has added to the queue, less those of its camera that have left. Dropped files never blind it. */
  waitingCount: number;
}

/**
 * Shares what this computer can analyse among the live cameras that are busy. Each has a token bucket, which never
 * empties while there is time for all.
 */
export class Pacer {
  private readonly lanes = new Map<string, Lane>();
  /** The time in which each camera earns a token. */
  private gapMs = 0;
  private average = { workMs: 0, doneCount: 0 };
  private waiting: readonly WaitingUpload[] = [];
  private admittedCount = 0;
  private before = { loop: performance.eventLoopUtilization(), cpu: process.cpuUsage() };

  paceOf(camera: string): Pace {
    const lane = this.lanes.get(camera) ?? { tokens: TOKENS.most, isBusy: false, lookedAtMs: 0, waitingCount: 0 };
    this.lanes.set(camera, lane);
    return {
      mayLook: () => lane.waitingCount < MOST_WAITING && performance.now() - lane.lookedAtMs >= this.restMsOf(lane),
      admit: (need) => {
        const nowMs = performance.now();
        const saved = lane.waitingCount >= LAGGING ? Math.min(lane.tokens, lane.tokens / 2) : lane.tokens;
        const tokens = saved + (nowMs - lane.lookedAtMs) / Math.max(1, this.gapMs);
        const isAdmitted = need === 'urgent' || (need === 'wanted' && tokens >= 1);
        // Chance keeps the cameras from falling into step.
        const price = isAdmitted ? 0.5 + Math.random() : 0;
        lane.tokens = clamp(tokens, TOKENS.least + price, TOKENS.most) - price;
        [lane.isBusy, lane.lookedAtMs] = [need !== 'none', nowMs];
        lane.waitingCount += Number(isAdmitted);
        this.admittedCount += Number(isAdmitted);
        return isAdmitted;
      },
    };
  }

  /** Call it every second. Returns whether a camera is being slowed, or a backlog is not shrinking. */
  adjust(waiting: readonly WaitingUpload[], elapsedMs: number): boolean {
    const ids = new Set(waiting.map(({ id }) => id));
    const gone = this.waiting.filter(({ id }) => !ids.has(id));
    const [goneBy, waitingBy] = [gone, waiting].map((uploads) => groupBy(uploads, ({ camera }) => camera));
    for (const [camera, lane] of this.lanes) {
      const ownCount = lane.waitingCount - (goneBy?.get(camera)?.length ?? 0);
      lane.waitingCount = clamp(ownCount, 0, waitingBy?.get(camera)?.length ?? 0);
    }
    const doneCount = Math.max(gone.length, this.waiting.length + this.admittedCount - waiting.length);
    const fade = Math.exp(-elapsedMs / AVERAGE_MS);
    this.average = {
      workMs: fade * this.average.workMs + this.workMsSinceLast(),
      doneCount: fade * this.average.doneCount + doneCount,
    };
    // A camera that has stopped answering is not busy.
    const busy = [...this.lanes.values()].filter(
      ({ isBusy, lookedAtMs }) => isBusy && performance.now() - lookedAtMs <= MOST_GAP_MS,
    );
    const stillMs = this.average.workMs / Math.max(1, this.average.doneCount);
    this.gapMs = Math.min(MOST_GAP_MS, (busy.length * stillMs) / MOST_LOAD);

    const isStuck = waiting.length >= Math.max(MOST_WAITING, this.waiting.length);
    [this.waiting, this.admittedCount] = [waiting, 0];
    return isStuck || busy.some(({ tokens }) => tokens < 1);
  }

  /** A camera with no token is still looked at some three times in a gap, for what is new in a calm part of its view. */
  private restMsOf({ isBusy, tokens }: Lane): number {
    return isBusy && tokens < 1 ? (this.gapMs * Math.max(1, 1 - tokens)) / 3 : 0;
  }

  private workMsSinceLast(): number {
    const { active } = performance.eventLoopUtilization(this.before.loop);
    const { user, system } = process.cpuUsage(this.before.cpu);
    this.before = { loop: performance.eventLoopUtilization(), cpu: process.cpuUsage() };
    return Math.max(active, (user + system) / 1000 / availableParallelism());
  }
}
