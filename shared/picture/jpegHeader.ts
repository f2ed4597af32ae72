import type { Size } from '../domain/detection.js';

const EXIF_MARKER = 0xe1;
const BASELINE_FRAME_MARKER = 0xc0;

/** The size of a plain JPEG, as most cameras write, far sooner than sharp gives it. Nothing for any other file. */
export function readPlainJpegSize(bytes: Uint8Array): Size | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff; at += 2 + view.getUint16(at + 2)) {
    // EXIF may turn the picture.
    if (bytes[at + 1] === EXIF_MARKER) return undefined;
    if (bytes[at + 1] !== BASELINE_FRAME_MARKER) continue;
    const size = { width: view.getUint16(at + 7), height: view.getUint16(at + 5) };
    return size.width > 0 && size.height > 0 ? size : undefined;
  }
  return undefined;
}
