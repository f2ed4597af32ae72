import type { Outcome } from '../../domain/outcome.js';
import { type View, viewOf } from '../../picture/change/view.js';
import { isMeantAsPicture } from '../../picture/format.js';
import { PictureError } from '../../picture/limits.js';
import { openPicture } from '../../picture/openPicture.js';
import type { Picture } from '../../picture/picture.js';

export interface StillFile {
  readonly camera: string;
  readonly name: string;
  readonly bytes: Buffer;
  readonly atMs: number;
}

/** A still's pixels, or why it has none. */
export type OpenedStill = Pick<StillFile, 'camera' | 'atMs'> &
  (
    | { readonly picture: Picture; readonly view: View }
    | { readonly picture?: undefined; readonly outcome: Outcome; readonly problem?: string }
  );

/** A bad file is an outcome and no error, since trying it again would not help. */
export async function openStill({ camera, name, bytes, atMs }: StillFile): Promise<OpenedStill> {
  if (!isMeantAsPicture(name, bytes)) return { camera, atMs, outcome: 'not-a-picture' };
  try {
    const picture = await openPicture(bytes);
    return { camera, atMs, picture, view: await viewOf(picture) };
  } catch (error) {
    if (!(error instanceof PictureError)) throw error;
    return { camera, atMs, outcome: 'unreadable', problem: error.message };
  }
}
