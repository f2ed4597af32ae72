import type { Box } from '../domain/detection.js';
import type { ColourView, View } from '../picture/change/view.js';

/** A still, as the tracker sees it. */
export interface Still {
  readonly atMs: number;
  /** Set if it is late: the time of the next still after it, which has been judged already. */
  readonly nextStillMs?: number;
  readonly previousStillMs?: number;
  readonly view: ColourView;
  /** Where it differs from the still before. */
  readonly changes: readonly Box[];
  readonly background: View;
  /** How much brighter the still is exposed than the background. */
  readonly gain: number;
  /** Where vehicles were seen to stand until a moment ago, and may have hidden others. */
  readonly parked: readonly Box[];
  /** The boxes of people, whose passing says nothing of the vehicles behind them. */
  readonly people: readonly Box[];
}
