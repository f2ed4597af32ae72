import type { Box, Detection, Size } from '../domain/detection.js';
import type { Outcome } from '../domain/outcome.js';
import type { View } from '../picture/change/view.js';

/** All that the rules are told of one upload. */
export interface Observation {
  readonly camera: string;
  readonly atMs: number;
  readonly outcome: Outcome;
  /** Why the file could not be read, or the model not run. */
  readonly problem?: string;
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
