import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';

// Just enough of onnx.proto to write small models. The numbers are its field numbers.

type Value = string | number | Uint8Array;
export type Shape = readonly (number | string)[];

const FLOAT = 1;
const INT64 = 7;

function message(...fields: (readonly [number, Value | readonly Value[]])[]) {
  const writer = new BinaryWriter();
  for (const [number, values] of fields) {
    for (const value of [values].flat()) {
      if (typeof value === 'number') writer.tag(number, WireType.Varint).int64(value);
      else writer.tag(number, WireType.LengthDelimited).bytes(typeof value === 'string' ? Buffer.from(value) : value);
    }
  }
  return writer.finish();
}

export const floats = (name: string, shape: readonly number[], values: ArrayLike<number>) =>
  message([1, shape], [2, FLOAT], [8, name], [9, new Uint8Array(Float32Array.from(values).buffer)]);

export const integers = (name: string, values: number[]) =>
  message([1, values.length], [2, INT64], [8, name], [7, values]);

export function node(op: string, inputs: string[], output: string, attributes: Record<string, number | number[]> = {}) {
  const encoded = Object.entries(attributes).map(([name, value]) =>
    Array.isArray(value) ? message([1, name], [8, value], [20, 7]) : message([1, name], [3, value], [20, 2]),
  );
  return message([1, inputs], [2, output], [4, op], [5, encoded]);
}

function valueInfo([name, shape]: [string, Shape]) {
  const dimensions = shape.map((size) => message([typeof size === 'number' ? 1 : 2, size]));
  return message([1, name], [2, message([1, message([1, FLOAT], [2, message([1, dimensions])])])]);
}

export interface Graph {
  input: Shape;
  outputs: Record<string, Shape>;
  nodes: Uint8Array[];
  constants?: Uint8Array[];
  metadata?: Record<string, string>;
}

export function onnxModel({ input, outputs, nodes, constants = [], metadata = {} }: Graph) {
  const graph = message(
    [1, nodes],
    [2, 'test'],
    [5, constants],
    [11, valueInfo(['images', input])],
    [12, Object.entries(outputs).map(valueInfo)],
  );
  const entries = Object.entries(metadata).map(([key, value]) => message([1, key], [2, value]));
  return Buffer.from(message([1, 8], [7, graph], [8, message([2, 13])], [14, entries]));
}
