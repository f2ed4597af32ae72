import type { Letterbox } from './geometry/letterbox.js';
import type { InputStyle } from './layouts/layout.js';
import type { Pixels } from './picture/picture.js';

const PADDING_GREY = 114;

/** Lays scaled pixels into a model's input: three planes, padded. */
export function toPlanes({ data, width, height }: Pixels, frame: Letterbox, style: InputStyle): Float32Array {
  const planeLength = frame.input.width * frame.input.height;
  const gain = style.white / 255;
  const planes = new Float32Array(3 * planeLength).fill(PADDING_GREY * gain);
  const [red, blue] = style.channelOrder === 'rgb' ? [0, 2 * planeLength] : [2 * planeLength, 0];

  let source = 0;
  for (let y = 0; y < height; y++) {
    const rowStart = (y + frame.top) * frame.input.width + frame.left;
    for (let target = rowStart; target < rowStart + width; target++) {
      planes[red + target] = (data[source++] ?? 0) * gain;
      planes[planeLength + target] = (data[source++] ?? 0) * gain;
      planes[blue + target] = (data[source++] ?? 0) * gain;
    }
  }
  return planes;
}
