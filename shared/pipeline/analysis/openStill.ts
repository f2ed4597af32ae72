import { rotationOf, type Setup } from '../../config/setup.js';
import type { Outcome } from '../../domain/outcome.js';
import type { ColourView } from '../../picture/change/view.js';
import { isMeantAsPicture } from '../../picture/format.js';
import { PictureError } from '../../picture/limits.js';
import { openForAnalysis } from '../../picture/openForAnalysis.js';
import type { Picture } from '../../picture/picture.js';
import type { Observation } from '../../rules/observation.js';
import { workingSizeOf } from './workingSize.js';

export interface StillFile {
  readonly camera: string;
  readonly eventId: string;
  readonly name: string;
  readonly bytes: Buffer;
  readonly atMs: number;
}

type Known = Pick<Observation, 'camera' | 'eventId' | 'atMs' | 'file' | 'problem'>;
export type PictureStill = Known & { readonly picture: Picture; readonly view: ColourView };
export type UnopenedStill = Known & { readonly picture?: undefined; readonly outcome: Outcome };

/** A still's pixels, or why it has none. */
export type OpenedStill = PictureStill | UnopenedStill;

/** A bad file is an outcome and no error, since trying it again would not help. */
export async function openStill({ camera, eventId, name, bytes, atMs }: StillFile, setup: Setup): Promise<OpenedStill> {
  const known = { camera, eventId, atMs, file: { name, bytes: bytes.length } };
  if (!isMeantAsPicture(name, bytes)) return { ...known, outcome: 'not-a-picture' };
  try {
    const { picture, view, damage } = await openForAnalysis(bytes, rotationOf(camera, setup), workingSizeOf);
    return { ...known, picture, view, problem: damage };
  } catch (error) {
    if (!(error instanceof PictureError)) throw error;
    return { ...known, outcome: 'unreadable', problem: error.message };
  }
}
