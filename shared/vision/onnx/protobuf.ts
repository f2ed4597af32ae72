import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';

/** One field of a protobuf message. Working at this level needs no schema, and leaves the weights unparsed. */
export interface Field {
  readonly number: number;
  readonly wireType: WireType;
  /** Without its length prefix. */
  readonly bytes: Uint8Array;
}

export function readFields(message: Uint8Array): Field[] {
  const reader = new BinaryReader(message);
  const fields: Field[] = [];
  while (reader.pos < reader.len) {
    const [number, wireType] = reader.tag();
    const bytes = wireType === WireType.LengthDelimited ? reader.bytes() : reader.skip(wireType, number);
    fields.push({ number, wireType, bytes });
  }
  return fields;
}

export function writeFields(fields: readonly Field[]): Uint8Array {
  const writer = new BinaryWriter();
  for (const { number, wireType, bytes } of fields) {
    writer.tag(number, wireType)[wireType === WireType.LengthDelimited ? 'bytes' : 'raw'](bytes);
  }
  return writer.finish();
}

/** A number, some text, some bytes, or a message of further fields. */
export function field(number: number, value: number | string | Uint8Array | readonly Field[]): Field {
  if (typeof value === 'number')
    return { number, wireType: WireType.Varint, bytes: new BinaryWriter().int64(value).finish() };
  const bytes =
    typeof value === 'string' ? Buffer.from(value) : value instanceof Uint8Array ? value : writeFields(value);
  return { number, wireType: WireType.LengthDelimited, bytes };
}

/** Every value of a repeated field. Further numbers lead down into each value. */
export function valuesOf(message: Uint8Array, fieldNumber: number, ...path: number[]): Uint8Array[] {
  const [next, ...rest] = path;
  return readFields(message)
    .filter(({ number }) => number === fieldNumber)
    .flatMap(({ bytes }) => (next === undefined ? [bytes] : valuesOf(bytes, next, ...rest)));
}

export const textsOf = (message: Uint8Array, fieldNumber: number): string[] =>
  valuesOf(message, fieldNumber).map((bytes) => Buffer.from(bytes).toString());

export const textOf = (message: Uint8Array, fieldNumber: number): string => textsOf(message, fieldNumber)[0] ?? '';

export const toInteger = (varint: Uint8Array): number => Number(new BinaryReader(varint).int64());
