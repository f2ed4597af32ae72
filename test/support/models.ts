import { floats, integers, node, onnxModel, type Shape } from './onnx.js';

/** What the colour models call each pure colour. */
export const COLOURS = { person: '#f00', dog: '#0f0', car: '#00f' };

const MODEL_SIDE = 320;
const GRID = MODEL_SIDE / 32;
const COARSE_CELLS = GRID ** 2;
const FINE_CELLS = 20 * COARSE_CELLS;
const CELLS = COARSE_CELLS + FINE_CELLS;

/**
 * A model that really looks: each 32-pixel cell of pure red, green or blue is a person, a dog or a car at 90%.
 * It takes its pixels and lays out its answer as the named family does.
 */
export function colourModel(layout: 'v8' | 'yolox' = 'v8', names = "{0: 'person', 1: 'dog', 2: 'car'}") {
  const isYolox = layout === 'yolox';
  const gain = 0.9 / (isYolox ? 255 : 1);
  const weights = (isYolox ? [2, 1, 0] : [0, 1, 2]).flatMap((own) =>
    [0, 1, 2].map((channel) => (channel === own ? gain : -gain / 2)),
  );
  const row = (valueAt: (cell: number) => number) =>
    Array.from({ length: CELLS }, (_, cell) => valueAt(Math.max(0, cell - FINE_CELLS)));
  const leadingRows = isYolox
    ? [0.5, 0.5, 0, 0, 1].map((value) => row(() => value))
    : [
        row((cell) => 32 * (cell % GRID) + 16),
        row((cell) => 32 * Math.floor(cell / GRID) + 16),
        row(() => 32),
        row(() => 32),
      ];

  return onnxModel({
    input: [1, 3, MODEL_SIDE, MODEL_SIDE],
    outputs: { output0: isYolox ? [1, CELLS, 8] : [1, 7, CELLS] },
    constants: [
      floats('weights', [3, 3, 1, 1], weights),
      integers('flat', [1, 3, COARSE_CELLS]),
      floats('fine', [1, 3, FINE_CELLS], new Float32Array(3 * FINE_CELLS)),
      floats('leading', [1, leadingRows.length, CELLS], leadingRows.flat()),
    ],
    nodes: [
      node('AveragePool', ['images'], 'pooled', { kernel_shape: [32, 32], strides: [32, 32] }),
      node('Conv', ['pooled', 'weights'], 'contrast'),
      node('Relu', ['contrast'], 'grid'),
      node('Reshape', ['grid', 'flat'], 'coarse'),
      node('Concat', ['fine', 'coarse'], 'scores', { axis: 2 }),
      node('Concat', ['leading', 'scores'], 'rows', { axis: 1 }),
      node('Transpose', ['rows'], 'output0', { perm: isYolox ? [0, 2, 1] : [0, 1, 2] }),
    ],
    metadata: { names },
  });
}

/** A model that gives the same answer whatever it is shown. Values that are left out are zero. */
export function constantModel(
  input: Shape,
  outputs: { shape: number[]; values?: ArrayLike<number> }[],
  metadata?: Record<string, string>,
) {
  return onnxModel({
    input,
    outputs: Object.fromEntries(outputs.map(({ shape }, index) => [`output${index}`, shape])),
    constants: outputs.map(({ shape, values = [] }, index) => {
      const data = new Float32Array(shape.reduce((a, b) => a * b));
      data.set(values);
      return floats(`answer${index}`, shape, data);
    }),
    nodes: outputs.map((_, index) => node('Identity', [`answer${index}`], `output${index}`)),
    metadata,
  });
}

const SMALL_INPUT = [1, 3, 64, 64];
const endToEnd = (row: number[]) => ({ shape: [1, 300, row.length], values: row });
const shoulders = (index: number) => (index === 5 ? [24, 32, 1] : index === 6 ? [40, 32, 1] : [0, 0, 0]);

/** For each task, a model with no stated task that always finds one thing in the middle. */
export const TASK_MODELS = {
  pose: constantModel(SMALL_INPUT, [
    endToEnd([16, 16, 48, 48, 0.9, 0, ...Array.from({ length: 17 }, (_, index) => shoulders(index)).flat()]),
  ]),
  segment: constantModel(SMALL_INPUT, [
    endToEnd([16, 16, 48, 48, 0.9, 0, 1, -1]),
    // The first prototype is everywhere, and the second outweighs it in the top quarter of the box.
    { shape: [1, 2, 16, 16], values: [...Array<number>(256).fill(1), ...Array<number>(6 * 16).fill(2)] },
  ]),
  obb: constantModel(SMALL_INPUT, [endToEnd([32, 32, 40, 20, 0.9, 0, Math.atan2(3, 4)])], { names: "['ship']" }),
  classify: constantModel(SMALL_INPUT, [{ shape: [1, 2], values: [-1, 2] }], { names: "['shut gate', 'open gate']" }),
};

/** As `colourModel`, but it draws one box around all of each colour, so that a thing can be of any size. */
export function outlineModel() {
  const side = MODEL_SIDE / 4;
  const weights = [0, 1, 2].flatMap((own) => [0, 1, 2].map((channel) => (channel === own ? 100 : -50)));
  const ramp = (valueAt: (column: number, row: number) => number) =>
    Array.from({ length: side ** 2 }, (_, cell) => 4 * valueAt(cell % side, Math.floor(cell / side)));
  // The largest of each of these under a colour is how far it reaches from one side of the picture.
  const ramps = {
    right: ramp((column) => column + 1),
    bottom: ramp((_, row) => row + 1),
    left: ramp((column) => side - column),
    top: ramp((_, row) => side - row),
    score: ramp(() => 0.9 / 4),
  };
  const half = MODEL_SIDE / 2;
  return onnxModel({
    input: [1, 3, MODEL_SIDE, MODEL_SIDE],
    outputs: { output0: [1, 7, CELLS] },
    constants: [
      floats('weights', [3, 3, 1, 1], weights),
      floats('bias', [3], [-60, -60, -60]),
      ...Object.entries(ramps).map(([name, values]) => floats(name, [1, 1, side, side], values)),
      integers('row', [1, 1, 3]),
      floats('toBox', [1, 4, 4], [0.5, 0, -0.5, 0, 0, 0.5, 0, -0.5, 1, 0, 1, 0, 0, 1, 0, 1]),
      floats('offsets', [1, 4, 1], [half, half, -MODEL_SIDE, -MODEL_SIDE]),
      floats('own', [1, 3, 3], [1, 0, 0, 0, 1, 0, 0, 0, 1]),
      floats('padding', [1, 7, CELLS - 3], new Float32Array(7 * (CELLS - 3))),
    ],
    nodes: [
      node('AveragePool', ['images'], 'pooled', { kernel_shape: [4, 4], strides: [4, 4] }),
      node('Conv', ['pooled', 'weights', 'bias'], 'contrast'),
      node('Sigmoid', ['contrast'], 'mask'),
      ...Object.keys(ramps).flatMap((name) => [
        node('Mul', ['mask', name], `${name} under`),
        node('GlobalMaxPool', [`${name} under`], `${name} most`),
        node('Reshape', [`${name} most`, 'row'], `${name} row`),
      ]),
      node('Concat', ['right row', 'bottom row', 'left row', 'top row'], 'reaches', { axis: 1 }),
      node('MatMul', ['toBox', 'reaches'], 'unshifted'),
      node('Add', ['unshifted', 'offsets'], 'boxes'),
      node('Mul', ['score row', 'own'], 'scores'),
      node('Concat', ['boxes', 'scores'], 'found', { axis: 1 }),
      node('Concat', ['found', 'padding'], 'output0', { axis: 2 }),
    ],
    metadata: { names: "{0: 'person', 1: 'dog', 2: 'car'}" },
  });
}
