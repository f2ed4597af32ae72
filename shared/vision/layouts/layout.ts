import type { Box, Size } from '../../domain/detection.js';
import { kindOf } from '../../domain/labels.js';
import type { Placement } from '../geometry/letterbox.js';
import type { ModelMetadata } from '../onnx/metadata.js';
import type { Output } from '../onnx/session.js';

/** A box that the model proposes, in pixels of its input. */
export interface Candidate {
  readonly label: string;
  readonly confidence: number;
  /** Before any rotation. */
  readonly box: Box;
  /** The values that follow the classes, whose meaning depends on the task. */
  readonly extra: (index: number) => number;
}

interface DecodeContext {
  readonly input: Size;
  readonly labels: readonly string[];
  readonly minConfidence: number;
  readonly isOriented: boolean;
  readonly sumKinds?: boolean;
}

/** How a family of models wants its pixels. */
export interface InputStyle {
  readonly placement: Placement;
  readonly channelOrder: 'rgb' | 'bgr';
  /** What a byte of 255 becomes. */
  readonly white: number;
}

/** One way of arranging a model's output. */
export interface Layout {
  readonly input: InputStyle;
  /** If not, the graph has already chosen each box's class, and the best boxes. */
  readonly hasClassScores: boolean;
  /** How many class scores and extra values a candidate has. */
  valueCount(shape: readonly number[]): number;
  /** The coarsest stride. */
  sizeStep(shape: readonly number[], input: Size, metadata: ModelMetadata): number;
  decode(output: Output, context: DecodeContext): Candidate[];
}

export const ULTRALYTICS_INPUT: InputStyle = { placement: 'centre', channelOrder: 'rgb', white: 1 };

export const labelAt = (labels: readonly string[], index: number): string => labels[index] ?? `class ${index}`;

/** A model that cannot tell a car from a truck shares its score between them, and neither half reaches a threshold. */
export function scoreOfKind(labels: readonly string[], best: number, scoreAt: (index: number) => number): number {
  const kinds = kindsByLabels.get(labels) ?? labels.map(kindOf);
  kindsByLabels.set(labels, kinds);
  return Math.min(
    1,
    kinds.reduce((sum, kind, index) => (kind === kinds[best] ? sum + scoreAt(index) : sum), 0),
  );
}

const kindsByLabels = new WeakMap<readonly string[], string[]>();

export const statedSizeStep: Layout['sizeStep'] = (_shape, _input, { stride = 32 }) => Math.max(32, stride);
