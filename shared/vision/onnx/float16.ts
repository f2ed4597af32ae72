// Node 20 and 22 have no Float16Array, so half floats travel as their bits.

let decodingTable: Float32Array | undefined;

function decode(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 0x400;
  const magnitude =
    exponent === 0x1f
      ? fraction
        ? NaN
        : Infinity
      : exponent
        ? (1 + fraction) * 2 ** (exponent - 15)
        : fraction * 2 ** -14;
  return bits & 0x8000 ? -magnitude : magnitude;
}

export function fromFloat16({ buffer, byteOffset, byteLength }: ArrayBufferView): Float32Array {
  const table = (decodingTable ??= Float32Array.from({ length: 0x10000 }, (_, bits) => decode(bits)));
  const halves = new Uint16Array(buffer, byteOffset, byteLength / 2);
  const values = new Float32Array(halves.length);
  for (let index = 0; index < values.length; index++) values[index] = table[halves[index] ?? 0] ?? 0;
  return values;
}

/** For pixels only: each value is 0, or from 1/255 to 255. */
export function pixelsToFloat16(values: Float32Array): Uint16Array {
  const singles = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const halves = new Uint16Array(values.length);
  for (let index = 0; index < halves.length; index++) {
    const bits = singles[index] ?? 0;
    // Rounds away 13 bits of the fraction, and moves the exponent's bias from 127 to 15.
    halves[index] = bits && ((bits + 0x1000) >>> 13) - ((127 - 15) << 10);
  }
  return halves;
}
