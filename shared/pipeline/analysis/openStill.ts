import { rotationOf, type Setup } from '../../config/setup.js';
import type { Outcome } from '../../domain/outcome.js';
import type { ColourView } from '../../picture/change/view.js';
import { isMeantAsPicture } from '../../picture/format.js';
import { checkByteLimit, PictureError } from '../../picture/limits.js';
import { decode, type Decoded, openForAnalysis } from '../../picture/openForAnalysis.js';
import { type Picture, sizeTurned } from '../../picture/picture.js';
import type { Observation } from '../../rules/observation.js';
import type { DecodedStills } from './decodedStills.js';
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

/** Decodes a still as the camera sent it, to the very pixels that `openStill` will want once it is turned. */
export const openToShare = (bytes: Buffer, rotateDegrees: number): Promise<Decoded> =>
  openForAnalysis(bytes, {
    workingSizeOf: (size) => sizeTurned(workingSizeOf(sizeTurned(size, rotateDegrees)), rotateDegrees),
  });

/** A bad file is an outcome and no error, since trying it again would not help. */
export async function openStill(file: StillFile, setup: Setup, decodedStills?: DecodedStills): Promise<OpenedStill> {
  const { camera, eventId, name, bytes, wholeBytes = bytes.length, atMs, leftOutCount } = file;
  const known = { camera, eventId, atMs, leftOutCount, file: { name, bytes: wholeBytes } };
  if (!isMeantAsPicture(name, bytes)) return { ...known, outcome: 'not-a-picture' };
  try {
    checkByteLimit(wholeBytes);
    const rotateDegrees = rotationOf(camera, setup);
    const options = { rotateDegrees, workingSizeOf };
    const shared = decodedStills?.take(name, bytes);
    const { picture, view, damage } = shared
      ? { ...shared, ...(rotateDegrees !== 0 && (await decode(shared.picture, options))) }
      : await openForAnalysis(bytes, options);
    return { ...known, picture, view, problem: damage };
  } catch (error) {
    if (!(error instanceof PictureError)) throw error;
    return { ...known, outcome: 'unreadable', problem: error.message };
  }
}
