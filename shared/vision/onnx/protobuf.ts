import { BinaryReader, WireType } from '@bufbuild/protobuf/wire';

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

/** Every value of a repeated field. */
export function valuesOf(message: Uint8Array, fieldNumber: number): Uint8Array[] {
  return readFields(message)
    .filter(({ number }) => number === fieldNumber)
    .map(({ bytes }) => bytes);
}

export function textOf(message: Uint8Array, fieldNumber: number): string {
  return new TextDecoder().decode(valuesOf(message, fieldNumber)[0]);
}
