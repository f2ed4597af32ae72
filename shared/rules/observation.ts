import type { View } from '../vision/change/view.js';
import type { Box, Detection, Size } from '../vision/detection.js';

export const OUTCOMES = ['analysed', 'unchanged', 'not-analysed', 'unreadable', 'not-a-picture'] as const;

/** What became of an upload. */
export type Outcome = (typeof OUTCOMES)[number];

/** All that the rules are told of one upload. */
export interface Observation {
  readonly camera: string;
  readonly atMs: number;
  readonly outcome: Outcome;
  /** Absent if the upload is no readable picture. */
  readonly picture?: Size & {
    readonly view: View;
    /** What has moved since the last still, in shares of the picture. */
    readonly motion: readonly Box[];
  };
  /** In pixels, the best first, with any motion after them. */
  readonly detections: readonly Detection[];
  readonly modelLabels?: readonly string[];
}
