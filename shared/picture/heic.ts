import libheif from 'libheif-js/wasm-bundle.js';
import sharp, { type Sharp } from 'sharp';
import { checkDecodingLimit, MOST_KEPT_PIXELS } from './limits.js';

const HEIF = { rgb: 1, interleaved: 10, chromaOf: { 3: 10, 4: 11 } };
const WORK_BYTES_A_TILE_PIXEL = 10;

/** For a turned picture, libheif gives the part of the first tile that lies inside it, and not the part outside. */
const overhangOf = (given: number, length: number, tileLength: number): number =>
  given > 0 && Math.abs(given - (length % tileLength)) <= 1 ? tileLength - (length % tileLength) : given;

/**
 * Decodes tile by tile, which takes a small part of the memory. Only libheif's C functions can do that. It is for
 * `decodeApart` alone.
 */
export function decodeHeic(file: Buffer): Sharp {
  const [image] = new libheif.HeifDecoder().decode(file);
  if (!image) throw new Error('it holds no picture');
  const [width, height, handle] = [image.get_width(), image.get_height(), image.handle.$$.ptr];
  const channels = image.has_alpha_channel() ? 4 : 3;
  const [error, result] = [libheif._malloc(16), libheif._malloc(128)];
  const read = (address: number): number => libheif.HEAPU32[address / 4] ?? 0;
  function call(cFunction: (...values: number[]) => number, ...values: number[]): void {
    cFunction(error, handle, ...values);
    if (read(error) !== 0) throw new Error(`libheif gave error ${read(error)}.${read(error + 4)}`);
  }

  call(libheif._heif_image_handle_get_image_tiling, 1, result);
  const tiling = [...libheif.HEAPU32.subarray(result / 4, result / 4 + 9)];
  const [, columns = 1, rows = 1, tileWidth = width, tileHeight = height, , , above = 0, beside = 0] = tiling;
  const [topOffset, leftOffset] = [overhangOf(above, height, tileHeight), overhangOf(beside, width, tileWidth)];
  const step = width * height > MOST_KEPT_PIXELS ? 2 : 1;
  const size = { width: Math.ceil(width / step), height: Math.ceil(height / step) };
  const keptBytes = channels * size.width * size.height;
  checkDecodingLimit({ width, height }, keptBytes + WORK_BYTES_A_TILE_PIXEL * tileWidth * tileHeight);

  const data = new Uint8Array(keptBytes);
  const isWhole = columns * rows === 1;
  for (let nth = 0; nth < columns * rows; nth++) {
    const [column, row] = [nth % columns, Math.floor(nth / columns)];
    const decode = isWhole ? libheif._heif_decode_image : libheif._heif_image_handle_decode_image_tile;
    call(decode, result, HEIF.rgb, HEIF.chromaOf[channels], 0, column, row);
    const tile = read(result);
    const [plane, stride] = [libheif._heif_image_get_plane_readonly(tile, HEIF.interleaved, result), read(result)];
    // The tiles of a turned or cropped picture may begin outside it.
    const [left, top] = isWhole ? [0, 0] : [column * tileWidth - leftOffset, row * tileHeight - topOffset];
    const right = Math.min(width, left + libheif._heif_image_get_primary_width(tile));
    const bottom = Math.min(height, top + libheif._heif_image_get_primary_height(tile));
    const heap = libheif.HEAPU8;
    for (let y = Math.max(0, Math.ceil(top / step)); y * step < bottom; y++) {
      for (let x = Math.max(0, Math.ceil(left / step)); x * step < right; x++) {
        const from = plane + (y * step - top) * stride + channels * (x * step - left);
        for (let at = 0; at < channels; at++) data[channels * (y * size.width + x) + at] = heap[from + at] ?? 0;
      }
    }
    libheif._heif_image_release(tile);
  }
  return sharp(data, { raw: { ...size, channels } });
}
