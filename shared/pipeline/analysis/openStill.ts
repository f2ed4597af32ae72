import { rotationOf, type Setup } from '../../config/setup.js';
import type { Outcome } from '../../domain/outcome.js';
import type { ColourView } from '../../picture/change/view.js';
import { isMeantAsPicture } from '../../picture/format.js';
import { checkByteLimit, PictureError } from '../../picture/limits.js';
import { openForAnalysis } from '../../picture/openForAnalysis.js';
import type { Picture } from '../../picture/picture.js';
import type { Observation } from '../../rules/observation.js';
import { workingSizeOf } from './workingSize.js';

export interface StillFile {
  readonly camera: string;
  readonly eventId: string;
  readonly name: string;
  readonly bytes: Buffer;
  /** The file's size, if `bytes` is only its start. */
  readonly wholeBytes?: number;
  readonly atMs: number;
  readonly leftOutCount?: number;
}

type Known = Pick<Observation, 'camera' | 'eventId' | 'atMs' | 'file' | 'problem' | 'leftOutCount'>;
export type PictureStill = Known & { readonly picture: Picture; readonly view: ColourView };
export type UnopenedStill = Known & { readonly picture?: undefined; readonly outcome: Outcome };

/** A still's pixels, or why it has none. */
export type OpenedStill = PictureStill | UnopenedStill;

/** A bad file is an outcome and no error, since trying it again would not help. */
export async function openStill(file: StillFile, setup: Setup): Promise<OpenedStill> {
  const { camera, eventId, name, bytes, wholeBytes = bytes.length, atMs, leftOutCount } = file;
  const known = { camera, eventId, atMs, leftOutCount, file: { name, bytes: wholeBytes } };
  if (!isMeantAsPicture(name, bytes)) return { ...known, outcome: 'not-a-picture' };
  try {
    checkByteLimit(wholeBytes);
    const { picture, view, damage } = await openForAnalysis(bytes, { rotateDegrees: rotationOf(camera, setup), workingSizeOf });
    return { ...known, picture, view, problem: damage };
  } catch (error) {
    if (!(error instanceof PictureError)) throw error;
    return { ...known, outcome: 'unreadable', problem: error.message };
  }
}
