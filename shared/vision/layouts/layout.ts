import type { Box, Size } from '../detection.js';
import type { Placement } from '../geometry/letterbox.js';
import type { Output } from '../onnx/session.js';

/** A box that the model proposes, in pixels of its input. */
export interface Candidate {
  readonly label: string;
  readonly confidence: number;
  readonly box: Box;
}

export interface DecodeContext {
  readonly input: Size;
  readonly labels: readonly string[];
  readonly minConfidence: number;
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
  classCount(shape: readonly number[]): number;
  decode(output: Output, context: DecodeContext): Candidate[];
}

export const ULTRALYTICS_INPUT: InputStyle = { placement: 'centre', channelOrder: 'rgb', white: 1 };

/** Index of the largest of `count` values from `start`. */
export function indexOfBest(data: Float32Array, start: number, count: number): number {
  let best = 0;
  for (let index = 1; index < count; index++) {
    if ((data[start + index] ?? 0) > (data[start + best] ?? 0)) best = index;
  }
  return best;
}

export const labelAt = (labels: readonly string[], index: number): string => labels[index] ?? `class ${index}`;
