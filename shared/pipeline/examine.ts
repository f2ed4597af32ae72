import type { Detail } from '../vision/choices.js';
import type { Observation } from '../rules/judge.js';
import { messageOf } from '../util/errors.js';
import type { Detection } from '../vision/detection.js';
import type { Detector } from '../vision/detector.js';
import { isMeantAsPicture } from '../vision/picture/format.js';
import { PictureError } from '../vision/picture/limits.js';
import { openPicture } from '../vision/picture/openPicture.js';
import type { Picture } from '../vision/picture/picture.js';

export interface Examination {
  readonly outcome: Observation['outcome'];
  readonly problem?: string;
  readonly picture?: Picture;
  readonly detections: readonly Detection[];
}

/** Never throws for a bad file or a missing model: those are outcomes. */
export async function examine(
  name: string,
  bytes: Buffer,
  getDetector: () => Promise<Detector>,
  detail: Detail,
): Promise<Examination> {
  if (!isMeantAsPicture(name, bytes)) return { outcome: 'not-a-picture', detections: [] };
  try {
    const picture = await openPicture(bytes);
    // A good header is no proof of a whole file.
    await picture.pixels({ width: 64, height: 64 });
    try {
      return { outcome: 'analysed', picture, detections: await (await getDetector()).detect(picture, { detail }) };
    } catch (error) {
      return { outcome: 'not-analysed', problem: messageOf(error), picture, detections: [] };
    }
  } catch (error) {
    if (!(error instanceof PictureError)) throw error;
    return { outcome: 'unreadable', problem: error.message, detections: [] };
  }
}
