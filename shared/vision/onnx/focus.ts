import { type Field, field, readFields, textOf, textsOf, valuesOf } from './protobuf.js';
import { ATTRIBUTE, FLOAT_TYPE, GRAPH, INTS_ATTRIBUTE_TYPE, NODE, TENSOR } from './schema.js';

// YOLOX starts with "Focus": eight strided slices and a join, which deal each 2 x 2 block of pixels into 12 channels.
// They take a tenth of the run. One convolution with weights of 0 and 1 gives the same numbers in far less.

const NODE_COUNT = 9;
const [ROW_AXIS, COLUMN_AXIS] = [2, 3];

/** The graph's fields with Focus replaced, if it starts with one. */
export function foldFocus(graph: Uint8Array, inputName: string): Field[] | undefined {
  const fields = readFields(graph);
  const focus = fields.filter(({ number }) => number === GRAPH.node).slice(0, NODE_COUNT);
  const join = focus.at(-1)?.bytes;
  if (!join || focus.map(({ bytes }) => textOf(bytes, NODE.opType)).join('') !== `${'Slice'.repeat(8)}Concat`)
    return undefined;

  const constants = new Map(valuesOf(graph, GRAPH.initializer).map((tensor) => [textOf(tensor, TENSOR.name), tensor]));
  const smallInteger = (name = ''): number | undefined =>
    valuesOf(constants.get(name) ?? new Uint8Array(), TENSOR.rawData)[0]?.[0];
  /** The tensor that `name` takes every second row or column of, and whether from the first or the second. */
  const sliceBehind = (name: string | undefined, axis: number): { source?: string; start?: number } => {
    const node = focus.find(({ bytes }) => textOf(bytes, NODE.output) === name);
    const [source, start, , axes, step] = node ? textsOf(node.bytes, NODE.input) : [];
    return smallInteger(axes) === axis && smallInteger(step) === 2 ? { source, start: smallInteger(start) } : {};
  };
  const offsets = textsOf(join, NODE.input).map((name) => {
    const columns = sliceBehind(name, COLUMN_AXIS);
    const rows = sliceBehind(columns.source, ROW_AXIS);
    return rows.source === inputName ? 2 * (rows.start ?? NaN) + (columns.start ?? NaN) : NaN;
  });
  if (offsets.toSorted().join() !== '0,1,2,3') return undefined;
  return [
    ...convolutionFor(offsets, inputName, textOf(join, NODE.output)),
    ...fields.filter((part) => !focus.includes(part)),
  ];
}

/** `offsets` says which pixel of the block each group of three channels takes. */
function convolutionFor(offsets: readonly number[], inputName: string, outputName: string): Field[] {
  const weightsName = 'watchpost.focus';
  const weights = new Float32Array(12 * 3 * 4);
  offsets.forEach((offset, group) => {
    for (let channel = 0; channel < 3; channel++) weights[(3 * group + channel) * 12 + 4 * channel + offset] = 1;
  });
  const strides = [
    field(ATTRIBUTE.name, 'strides'),
    field(ATTRIBUTE.ints, 2),
    field(ATTRIBUTE.ints, 2),
    field(ATTRIBUTE.type, INTS_ATTRIBUTE_TYPE),
  ];
  return [
    field(GRAPH.node, [
      field(NODE.input, inputName),
      field(NODE.input, weightsName),
      field(NODE.output, outputName),
      field(NODE.opType, 'Conv'),
      field(NODE.attribute, strides),
    ]),
    field(GRAPH.initializer, [
      ...[12, 3, 2, 2].map((size) => field(TENSOR.dims, size)),
      field(TENSOR.dataType, FLOAT_TYPE),
      field(TENSOR.name, weightsName),
      field(TENSOR.rawData, new Uint8Array(weights.buffer)),
    ]),
  ];
}
