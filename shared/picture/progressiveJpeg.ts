import sharp, { type Sharp } from 'sharp';
import { clamp } from '../domain/box.js';

const MARKER = { frame: 0xc2, huffman: 0xc4, end: 0xd9, scan: 0xda, quantisation: 0xdb, restarts: 0xdd };
const isRestart = (marker: number): boolean => marker >> 3 === 0xd0 >> 3;

interface Component {
  readonly id: number;
  /** Its blocks in one unit of the picture. */
  readonly across: number;
  readonly down: number;
  readonly table: number;
  /** One for each block, in rows. */
  readonly means: Int16Array[];
}

/**
 * libjpeg holds all of a progressive JPEG's coefficients, up to 6 bytes a pixel, whatever size is asked for. The first
 * scans give the mean of each block, which is the picture at an eighth of its width and height. Only those are read.
 */
export function eighthOfProgressiveJpeg(file: Buffer, mayBeCutShort: boolean): Sharp {
  const byte = (at: number): number => file[at] ?? 0;
  const [codes, steps] = [new Map<number, Map<number, number>>(), new Map<number, number>()];
  let [width, height, restartUnits, components] = [0, 0, 0, [] as Component[]];

  function readScan(at: number, parts: { component: Component; lengths?: Map<number, number> }[], shift: number): void {
    let [bits, bitCount] = [0, 0];
    function nextBit(): number {
      if (bitCount === 0) {
        if (at >= file.length) throw new Error('premature end of the first scan');
        [bits, bitCount] = [byte(at), 8];
        at += bits === 0xff ? 2 : 1;
      }
      return (bits >> --bitCount) & 1;
    }
    const [mostAcross, mostDown] = largestSampling();
    // A scan of one component goes block by block.
    const [only] = parts.length === 1 ? parts : [];
    const columns = Math.ceil((width * (only?.component.across ?? 1)) / (8 * mostAcross));
    const rows = Math.ceil((height * (only?.component.down ?? 1)) / (8 * mostDown));
    const last = parts.map(() => 0);
    for (let unit = 0; unit < columns * rows; unit++) {
      if (unit > 0 && unit % restartUnits === 0) {
        [at, bitCount] = [at + 2, 0];
        last.fill(0);
      }
      for (const [nth, { component, lengths }] of parts.entries()) {
        const [across, down] = only ? [1, 1] : [component.across, component.down];
        for (let block = 0; block < across * down; block++) {
          let [code, length, value] = [1, undefined as number | undefined, 0];
          while (length === undefined) {
            if (code > 0xffff) throw new Error('bad Huffman code');
            length = lengths?.get((code = 2 * code + nextBit()));
          }
          for (let bit = 0; bit < length; bit++) value = 2 * value + nextBit();
          last[nth] = (last[nth] ?? 0) + (2 * value < 2 ** length ? value - 2 ** length + 1 : value);
          const row = (component.means[Math.floor(unit / columns) * down + Math.floor(block / across)] ??=
            new Int16Array(columns * across));
          row[(unit % columns) * across + (block % across)] =
            ((last[nth] << shift) * (steps.get(component.table) ?? 0)) / 8;
        }
      }
    }
  }
  const largestSampling = (): [number, number] => [
    Math.max(...components.map(({ across }) => across)),
    Math.max(...components.map(({ down }) => down)),
  ];

  for (let at = 2; byte(at + 1) !== MARKER.end; at = file.indexOf(0xff, at)) {
    if (at < 0 || at + 4 > file.length) {
      if (mayBeCutShort) break;
      throw new Error('premature end of the file');
    }
    const marker = byte(at + 1);
    if (marker === 0 || marker === 0xff || isRestart(marker)) {
      at++;
      continue;
    }
    const body = at + 4;
    at += 2 + file.readUInt16BE(at + 2);
    if (marker === MARKER.restarts) restartUnits = file.readUInt16BE(body);
    for (let table = body; marker === MARKER.quantisation && table < at; table += byte(table) >> 4 ? 129 : 65)
      steps.set(byte(table) & 15, file.readUIntBE(table + 1, byte(table) >> 4 ? 2 : 1));
    for (let table = body, symbol = body + 17; marker === MARKER.huffman && table < at; table = symbol, symbol += 17) {
      // A code is keyed with a 1 before it, which tells 01 from 001.
      const lengths = new Map<number, number>();
      for (let size = 1, code = 2; size <= 16; size++, code *= 2)
        for (let count = byte(table + size); count > 0; count--) lengths.set(code++, byte(symbol++));
      codes.set(byte(table), lengths);
    }
    if (marker === MARKER.frame && components.length === 0) {
      [height, width] = [file.readUInt16BE(body + 1), file.readUInt16BE(body + 3)];
      components = Array.from({ length: byte(body + 5) }, (_, nth) => {
        const [id = 0, sampling = 0, table = 0] = file.subarray(body + 6 + 3 * nth);
        return { id, across: sampling >> 4, down: sampling & 15, table, means: [] };
      });
    }
    if (marker === MARKER.scan && byte(at - 3) === 0 && byte(at - 1) >> 4 === 0) {
      const parts = Array.from({ length: byte(body) }, (_, nth) => body + 1 + 2 * nth).flatMap((part) => {
        const component = components.find(({ id, means }) => id === byte(part) && means.length === 0);
        return component ? [{ component, lengths: codes.get(byte(part + 1) >> 4) }] : [];
      });
      if (parts.length > 0) readScan(at, parts, byte(at - 1) & 15);
    }
  }

  if (!components[0]?.means.length) throw new Error('it has no progressive scan in Huffman codes');
  const raw = { width: Math.ceil(width / 8), height: Math.ceil(height / 8), channels: 3 } as const;
  const [mostAcross, mostDown] = largestSampling();
  const data = Buffer.alloc(3 * raw.width * raw.height);
  for (let pixel = 0; pixel < raw.width * raw.height; pixel++) {
    const [x, y] = [(pixel % raw.width) / mostAcross, Math.floor(pixel / raw.width) / mostDown];
    const [light = 0, blue = 0, red = 0] = components.map(
      ({ means, across, down }) => means[Math.floor(y * down)]?.[Math.floor(x * across)],
    );
    data[3 * pixel] = clamp(128.5 + light + 1.402 * red, 0, 255);
    data[3 * pixel + 1] = clamp(128.5 + light - 0.344 * blue - 0.714 * red, 0, 255);
    data[3 * pixel + 2] = clamp(128.5 + light + 1.772 * blue, 0, 255);
  }
  return sharp(data, { raw });
}
