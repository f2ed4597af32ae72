import type { Size } from '../../domain/detection.js';
import type { LayoutName } from '../choices.js';
import type { ModelMetadata } from '../onnx/metadata.js';
import type { Output } from '../onnx/session.js';
import { endToEnd } from './endToEnd.js';
import { stridesFor } from './grid.js';
import type { Layout } from './layout.js';
import { v5, yolox, yoloxDecoded } from './objectness.js';
import { v8 } from './v8.js';

export const LAYOUT_BY_NAME: Record<LayoutName, Layout> = {
  yolox,
  'yolox-decoded': yoloxDecoded,
  v5,
  v8,
  'end-to-end': endToEnd,
};

const V5_ANCHORS = 3;
const MAX_END_TO_END_ROWS = 1000;

/** The count of candidates tells the families apart where the count of fields cannot, as in a one-class model. */
export function recogniseLayout(output: Output, input: Size, metadata: ModelMetadata): LayoutName | undefined {
  const [, rows = 0, columns = 0] = output.shape;
  if (metadata.isEndToEnd) return 'end-to-end';
  if (stridesFor(columns, input)) return 'v8';
  if (stridesFor(rows / V5_ANCHORS, input)) return 'v5';
  if (stridesFor(rows, input)) {
    // The last cell is at the right. Its raw offset is near 0; decoded, it is near the input's width.
    return (output.data[(rows - 1) * columns] ?? 0) > input.width / 2 ? 'yolox-decoded' : 'yolox';
  }
  return rows <= MAX_END_TO_END_ROWS ? 'end-to-end' : undefined;
}
