import type { Size } from '../../shared/domain/detection.js';
import { viewOf } from '../../shared/picture/change/view.js';
import { openPicture } from '../../shared/picture/openPicture.js';
import type { Source } from './source.js';

/** A source's first still, known to be a whole picture. */
export async function takeSnapshot(source: Source): Promise<Size & { bytes: Buffer }> {
  for await (const { bytes } of source(new AbortController().signal)) {
    const picture = await openPicture(bytes);
    await viewOf(picture);
    return { bytes, width: picture.width, height: picture.height };
  }
  throw new Error('The camera gave no picture.');
}
