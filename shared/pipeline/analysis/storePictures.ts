import { rotationOf } from '../../config/setup.js';
import { sniffFormat } from '../../picture/format.js';
import type { Picture } from '../../picture/picture.js';
import type { Decision } from '../../rules/judge.js';
import { bestOf } from '../../rules/visit.js';
import type { Store } from '../../storage/store.js';
import { drawStill } from '../pictures.js';
import type { Analysis } from './nextState.js';
import { smallCopyOf } from './workingSize.js';

/** A small copy of such a still would not be much smaller. */
const OWN_COPY = { mostPixels: 640 * 480, mostBytes: 64_000 };

/**
 * A small copy of the still and, for an alert or the best of a visit, the file as it came. Boxes are drawn when someone
 * looks.
 */
export async function storePictures(
  store: Store,
  analysis: Analysis,
  { alerts, subjects, visit, keepsPicture }: Decision,
): Promise<void> {
  const { upload, picture, observation } = analysis;
  const { detections } = observation;
  if (!picture || !keepsPicture) return;
  await Promise.all([
    plainCopyOf(analysis, picture).then((jpeg) => store.pictures.write(upload.eventId, 'plain', jpeg)),
    alerts.length > 0
      ? store.pictures.write(upload.eventId, 'original', upload.bytes)
      : visit && bestOf(visit).bestStill === upload.eventId && store.pictures.write(visit.id, 'best', upload.bytes),
    // An event does not hold masks, so these cannot be drawn later.
    detections.some(({ mask }) => mask) &&
      drawStill(picture, { detections, subjects, visit: visit?.id }).then((jpeg) =>
        store.pictures.write(upload.eventId, 'drawn', jpeg),
      ),
  ]);
}

/** A small JPEG that is whole and upright is its own copy, which the embedded store then keeps only once. */
function plainCopyOf({ upload: { bytes, camera }, observation, setup }: Analysis, picture: Picture): Promise<Buffer> {
  const isOwnCopy =
    picture.width * picture.height <= OWN_COPY.mostPixels &&
    bytes.length <= OWN_COPY.mostBytes &&
    sniffFormat(bytes) === 'jpeg' &&
    !observation.problem &&
    rotationOf(camera, setup) === 0;
  return isOwnCopy ? Promise.resolve(bytes) : smallCopyOf(picture);
}
