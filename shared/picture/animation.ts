import sharp from 'sharp';
import type { Size } from '../domain/detection.js';

export interface AnimationFrame {
  readonly jpeg: Buffer;
  readonly forMs: number;
}

/** Tried in turn. Noise, as at night, makes a GIF several times larger. */
const SCALES = [1, 0.8, 0.6, 0.4];

/** A looping GIF of at most `mostBytes`, or nothing if even a small one is larger. */
export async function animate(
  frames: readonly AnimationFrame[],
  size: Size,
  mostBytes: number,
): Promise<Buffer | undefined> {
  for (const scale of SCALES) {
    const [width, height] = [Math.ceil(scale * size.width), Math.ceil(scale * size.height)];
    const pages = frames.map(({ jpeg }) =>
      sharp(jpeg).resize(width, height, { fit: 'contain' }).toColourspace('srgb').raw().toBuffer(),
    );
    const raw = { width, height: height * frames.length, channels: 3, pageHeight: height } as const;
    // Pixels that barely change are left as they were, which saves bytes.
    const gif = await sharp(Buffer.concat(await Promise.all(pages)), { raw })
      .gif({ delay: frames.map(({ forMs }) => forMs), effort: 3, dither: 0, interFrameMaxError: 6 })
      .toBuffer();
    if (gif.length <= mostBytes) return gif;
  }
  return undefined;
}
