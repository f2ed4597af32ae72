import { isDeepStrictEqual } from 'node:util';
import type { Detection } from '../domain/detection.js';
import { isWorthShowing } from '../domain/labels.js';
import { openForAnalysis } from '../picture/openForAnalysis.js';
import { openPicture } from '../picture/openPicture.js';
import type { Picture } from '../picture/picture.js';
import { THUMBNAIL_SIDE, thumbnailOf } from '../picture/thumbnail.js';
import type { CameraEvent } from '../storage/formats.js';
import type { Store } from '../storage/store.js';
import { sha256 } from '../util/hash.js';
import { annotate } from '../vision/draw/annotate.js';
import type { Context } from './services.js';

// The pictures of an event, made when they are asked for from the best that is still kept.

/** An alert's original is kept with it. Any other is in the inbox until it expires or its camera writes over it. */
export async function readOriginal(store: Store, { id, alert, upload }: CameraEvent): Promise<Buffer | undefined> {
  const bytes =
    (alert ? await store.pictures.read(id, 'original') : undefined) ?? (await store.inbox.read(upload.name))?.value;
  return bytes && sha256(bytes) === upload.sha256 ? bytes : undefined;
}

/** A JPEG of a still with its boxes, if it has a picture. */
export async function annotatedPictureOf(context: Context, eventId: string): Promise<Buffer | undefined> {
  const { store, inHand } = context;
  if (inHand?.event.id === eventId && !inHand.event.detections.some(({ maskPixels }) => maskPixels !== undefined)) {
    return drawStill(inHand.picture, inHand.event);
  }
  const [drawn, event] = await Promise.all([store.pictures.read(eventId, 'drawn'), store.readEvent(eventId)]);
  if (drawn || !event?.hasPicture) return drawn;
  const picture = (await openOriginal(store, event)) ?? (await openSmallCopy(store, event));
  return picture && drawStill(picture, event);
}

export async function thumbnailPictureOf({ store }: Context, eventId: string): Promise<Buffer | undefined> {
  const event = await store.readEvent(eventId);
  const picture = event && (await openSmallCopy(store, event));
  const jpeg = picture ? await drawStill(picture, event, THUMBNAIL_SIDE) : await store.pictures.read(eventId, 'drawn');
  return jpeg && (picture ? jpeg : thumbnailOf(jpeg));
}

/** Its subjects are stressed or, if it has none, all that is worth showing. */
export function drawStill(
  picture: Picture,
  {
    detections,
    subjects = [],
  }: { readonly detections: readonly Detection[]; readonly subjects?: readonly Detection[] },
  maxLongSide?: number,
): Promise<Buffer> {
  const isSubject = ({ box }: Detection): boolean => subjects.some((subject) => isDeepStrictEqual(subject.box, box));
  const others = detections.filter((detection) => isWorthShowing(detection) && !isSubject(detection));
  return annotate(picture, [...subjects, ...others], subjects.length > 0 ? subjects : others, maxLongSide);
}

async function openOriginal(store: Store, event: CameraEvent): Promise<Picture | undefined> {
  const bytes = await readOriginal(store, event);
  return bytes && (await openForAnalysis(bytes, event.rotate)).picture;
}

/** It takes the size of the original, in whose pixels the event's boxes are. */
async function openSmallCopy(store: Store, { id, width, height }: CameraEvent): Promise<Picture | undefined> {
  const jpeg = await store.pictures.read(id, 'plain');
  return jpeg && width && height ? { ...(await openPicture(jpeg)), width, height } : undefined;
}
