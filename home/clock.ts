// A Raspberry Pi has no clock of its own: it boots with a wrong time, which is then stepped. This file alone finds steps,
// and resume.ts alone deals with them.
import { SECOND_MS } from '../shared/util/time.js';

/** Anything less is the jitter between two readings. */
const LEAST_STEP_MS = 2 * SECOND_MS;

export interface ClockReading {
  readonly steadyMs: number;
  /** The wall time, less the steady time. */
  readonly offsetMs: number;
}

/**
 * Steady time passes only while Watchpost runs, and never jumps. The store's ages and delays are measured in it. Time off
 * counts as a step, since nothing tells it from a clock that is ahead.
 */
export class Clock {
  /** As of the last step that was taken. */
  offsetMs: number;
  /** The wall time just after the last step. */
  steppedAtMs = -Infinity;
  private readonly originMs: number;

  /** `elapsedMs` is a monotonic timer, and `last` is where the run before left off. */
  constructor(
    readonly nowMs: () => number,
    private readonly elapsedMs: () => number,
    last: ClockReading = { steadyMs: nowMs(), offsetMs: 0 },
  ) {
    this.originMs = last.steadyMs - elapsedMs();
    this.offsetMs = last.offsetMs;
  }

  readonly steadyMs = (): number => Math.round(this.originMs + this.elapsedMs());

  /** How far the wall clock has been stepped since the last call, or since the run before. Negative if it was set back. */
  takeStepMs(): number {
    const stepMs = this.nowMs() - this.steadyMs() - this.offsetMs;
    if (Math.abs(stepMs) < LEAST_STEP_MS) return 0;
    this.offsetMs += stepMs;
    this.steppedAtMs = this.nowMs();
    return stepMs;
  }
}
