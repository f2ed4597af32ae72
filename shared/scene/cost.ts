import type { MeasuredDetection } from './measure.js';

// The terms of every cost are shares of an allowance. Whatever depends on the thing alone is worked out once, since it
// is set against every detection.

/** How unlikely it is that a detection of its kind is one certain thing. Over 1, it is not. */
export type Cost = (detection: MeasuredDetection) => number;

export const IMPOSSIBLE: Cost = () => Infinity;

export const lowestOf =
  (...costs: readonly Cost[]): Cost =>
  (detection) => {
    let lowest = Infinity;
    for (const cost of costs) lowest = Math.min(lowest, cost(detection));
    return lowest;
  };
