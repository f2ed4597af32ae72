import type { Size } from '../../domain/detection.js';
import { foldFocus } from './focus.js';
import { type Field, field, readFields, textOf, toInteger, valuesOf, writeFields } from './protobuf.js';
import { DIMENSION, FLOAT_TYPE, GRAPH, MODEL, SHAPE, TENSOR_TYPE, TYPE, VALUE_INFO } from './schema.js';

/**
 * YOLOX's exporter fixes the input's size, though nothing in the graph depends on it. This frees the size and speeds
 * up the first layer. It returns nothing for any other kind of file.
 */
export function adaptYolox(model: Uint8Array): { bytes: Uint8Array; exportedSize?: Size } | undefined {
  try {
    const [graph = new Uint8Array()] = valuesOf(model, MODEL.graph);
    const [input = new Uint8Array()] = valuesOf(graph, GRAPH.input);
    const folded = foldFocus(graph, textOf(input, VALUE_INFO.name));
    if (!folded) return undefined;

    const fields = folded.flatMap((part) => {
      if (part.number === GRAPH.input) return [withShape(part, [1, 3, 'height', 'width'])];
      if (part.number === GRAPH.output) return [withShape(part, [1, 'cells', 'fields'])];
      return part.number === GRAPH.valueInfo ? [] : [part];
    });
    const bytes = writeFields(
      readFields(model).map((part) => (part.number === MODEL.graph ? field(MODEL.graph, fields) : part)),
    );
    return { bytes, exportedSize: sizeOf(input) };
  } catch {
    // The file is not protobuf. It goes on unchanged to onnxruntime, whose error is clearer.
    return undefined;
  }
}

function sizeOf(input: Uint8Array): Size | undefined {
  const sides = valuesOf(input, VALUE_INFO.type, TYPE.tensor, TENSOR_TYPE.shape, SHAPE.dim).slice(2);
  const [height, width] = sides.flatMap((side) => valuesOf(side, DIMENSION.value)).map(toInteger);
  return width && height ? { width, height } : undefined;
}

function withShape({ number, bytes }: Field, shape: readonly (number | string)[]): Field {
  const dimensions = shape.map((size) =>
    field(SHAPE.dim, [field(typeof size === 'number' ? DIMENSION.value : DIMENSION.symbol, size)]),
  );
  const tensorType = [field(TENSOR_TYPE.elementType, FLOAT_TYPE), field(TENSOR_TYPE.shape, dimensions)];
  return field(number, [
    field(VALUE_INFO.name, textOf(bytes, VALUE_INFO.name)),
    field(VALUE_INFO.type, [field(TYPE.tensor, tensorType)]),
  ]);
}
