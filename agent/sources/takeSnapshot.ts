import type { Size } from '../../shared/domain/detection.js';
import { viewOf } from '../../shared/picture/change/view.js';
import { openPicture } from '../../shared/picture/openPicture.js';
import { turned } from '../../shared/picture/picture.js';
import { toJpeg } from '../../shared/picture/toJpeg.js';
import type { Source } from './source.js';

/** A source's first still, known to be a whole picture, and upright. */
export async function takeSnapshot(source: Source, rotateDegrees = 0): Promise<Size & { bytes: Buffer }> {
  for await (const { bytes } of source(new AbortController().signal)) {
    const picture = turned(await openPicture(bytes), rotateDegrees);
    await viewOf(picture);
    return {
      bytes: rotateDegrees ? await toJpeg(bytes, rotateDegrees) : bytes,
      width: picture.width,
      height: picture.height,
    };
  }
  throw new Error('The camera gave no picture.');
}
