import type { Detection, Size } from '../domain/detection.js';
import type { Outcome } from '../domain/outcome.js';
import type { Changes } from '../picture/change/findChanges.js';
import type { ColourView } from '../picture/change/view.js';

/** All that the rules are told of one upload. */
export interface Observation {
  readonly camera: string;
  readonly eventId: string;
  readonly atMs: number;
  readonly file: { readonly name: string; readonly bytes: number };
  readonly outcome: Outcome;
  /** Why the file could not be read, or not all of it, or the model not run. */
  readonly problem?: string;
  /** How many changed stills the agent left out before this one, to keep within its daily uploads. */
  readonly leftOutCount?: number;
  /** Absent if the upload is no readable picture. */
  readonly picture?: Size & { readonly view: ColourView; readonly comparison: Changes };
  /** In pixels, the best first, with any motion after them. */
  readonly detections: readonly Detection[];
  readonly modelLabels?: readonly string[];
  /** Stands for the model and how it was asked. Under the same, it would find the same again. */
  readonly modelSettings?: string;
}
