import type { Pixels } from '../../picture/picture.js';
import type { Letterbox } from '../geometry/letterbox.js';
import type { InputStyle } from '../layouts/layout.js';
import type { Output, Session } from '../onnx/session.js';

const PADDING_GREY = 114;

/** The last input, kept for the next: fresh memory costs more than filling it does. */
let spare: Float32Array | undefined;

export async function runOnPixels(
  session: Session,
  pixels: Pixels,
  frame: Letterbox,
  style: InputStyle,
): Promise<Output[]> {
  const planes = toPlanes(pixels, frame, style);
  const outputs = await session.run(planes, frame.input);
  spare = planes;
  return outputs;
}

/** Lays scaled pixels into a model's input: three planes, padded. */
export function toPlanes({ data, width, height }: Pixels, frame: Letterbox, style: InputStyle): Float32Array {
  const planeLength = frame.input.width * frame.input.height;
  const gain = style.white / 255;
  const planes = spare?.length === 3 * planeLength ? spare : new Float32Array(3 * planeLength);
  spare = undefined;
  if (width * height < planeLength) planes.fill(PADDING_GREY * gain);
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
