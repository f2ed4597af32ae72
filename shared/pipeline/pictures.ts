// The pictures of an event, made when they are asked for from the best that is still kept.

import type { Box, Detection } from '../domain/detection.js';
import { isPerson, isWorthShowing } from '../domain/labels.js';
import { closeUpOf } from '../picture/closeUp.js';
import { PictureError } from '../picture/limits.js';
import { openForAnalysis } from '../picture/openForAnalysis.js';
import { openPicture } from '../picture/openPicture.js';
import type { Picture } from '../picture/picture.js';
import { THUMBNAIL_SIDE, thumbnailOf } from '../picture/thumbnail.js';
import { inTurnIfLarge } from '../picture/largeFiles.js';
import { type CameraEvent, subjectsInShares, toldOfInRelease1 } from '../storage/formats.js';
import type { Store } from '../storage/store.js';
import { annotate } from '../vision/draw/annotate.js';
import { readOriginal } from './readOriginal.js';
import type { Context } from './services.js';

export const PICTURE_MAKERS = {
  annotated: annotatedPictureOf,
  plain: plainPictureOf,
  thumbnail: thumbnailPictureOf,
  closeup: closeUpPictureOf,
};

export async function openBestPicture({ store, inHand }: Context, event: CameraEvent): Promise<Picture | undefined> {
  if (inHand?.event.id === event.id) return inHand.picture;
  const bytes = event.hasPicture ? await readOriginal(store, event) : undefined;
  try {
    if (bytes) return (await openForAnalysis(bytes, { rotateDegrees: event.rotate, isStored: true })).picture;
  } catch (error) {
    // An earlier release took pictures that need more memory than is now allowed.
    if (!(error instanceof PictureError)) throw error;
  }
  return openSmallCopy(store, event);
}

/** A page asks for many pictures at once, so large ones take turns. */
export function drawBestPicture(
  context: Context,
  event: CameraEvent,
  draw: (picture: Picture) => Promise<Buffer>,
): Promise<Buffer | undefined> {
  return inTurnIfLarge(event.upload.bytes, () => openBestPicture(context, event).then((one) => one && draw(one)));
}

/** A JPEG of a still with its boxes, if it has a picture. */
export async function annotatedPictureOf(context: Context, eventId: string): Promise<Buffer | undefined> {
  const event = await eventOf(context, eventId);
  const mayBeDrawn = !event || event !== context.inHand?.event || event.detections.some(({ maskPixels }) => maskPixels);
  const drawn = mayBeDrawn ? await context.store.pictures.read(eventId, 'drawn') : undefined;
  if (drawn || !event) return drawn;
  return drawBestPicture(context, event, (picture) => drawStill(picture, event));
}

async function plainPictureOf(context: Context, eventId: string): Promise<Buffer | undefined> {
  const event = await eventOf(context, eventId);
  return event && drawBestPicture(context, event, (picture) => annotate(picture, []));
}

function thumbnailPictureOf(context: Context, eventId: string): Promise<Buffer | undefined> {
  return thumbnailShowing(context, eventId, () => true);
}

/** With boxes only on those of its detections that `isShown` picks. */
export async function thumbnailShowing(
  { store }: Context,
  eventId: string,
  isShown: (detection: Detection, event: CameraEvent) => boolean,
): Promise<Buffer | undefined> {
  const [event, plain] = await Promise.all([store.readEvent(eventId), store.readPlain(eventId)]);
  if (event && plain) {
    const detections = event.detections.filter((detection) => isShown(detection, event));
    return drawStill(await inPixelsOf(event, plain), { ...event, detections }, THUMBNAIL_SIDE);
  }
  const drawn = await store.pictures.read(eventId, 'drawn');
  return drawn && thumbnailOf(drawn);
}

/** Of one box, in shares of the picture, or else of the event's subjects, people first. */
async function closeUpPictureOf(context: Context, eventId: string, box?: Box): Promise<Buffer | undefined> {
  const event = await eventOf(context, eventId);
  if (!event) return undefined;
  const subjects = subjectsInShares({ ...event, subjects: event.subjects ?? toldOfInRelease1(event) });
  const people = subjects.filter(({ label }) => isPerson(label));
  const boxes = box ? [box] : (people.length > 0 ? people : subjects).map((subject) => subject.box);
  if (boxes.length === 0) return undefined;
  return drawBestPicture(context, event, (picture) => closeUpOf(picture, boxes, box && { width: 240, height: 240 }));
}

/** Whether `annotatedPictureOf` would find nothing, without drawing it. */
export async function isPictureGone(context: Context, eventId: string): Promise<boolean> {
  const { store, inHand } = context;
  if (inHand?.event.id === eventId) return false;
  const event = await store.readEvent(eventId);
  if (event && (await store.readPlain(eventId))) return false;
  return !(await store.pictures.read(eventId, 'drawn')) && !(event?.hasPicture && (await readOriginal(store, event)));
}

/** A still of a visit shows only its subjects, and nothing parked or faint. Any other shows all that was found. */
export function drawStill(
  picture: Picture,
  {
    detections,
    subjects = [],
    visit,
  }: { detections: readonly Detection[]; subjects?: readonly Detection[]; visit?: string },
  maxLongSide?: number,
): Promise<Buffer> {
  const shown = visit === undefined ? detections.filter(isWorthShowing) : subjects;
  return annotate(picture, shown, shown, maxLongSide);
}

export const eventOf = async ({ store, inHand }: Context, id: string): Promise<CameraEvent | undefined> =>
  inHand?.event.id === id ? inHand.event : store.readEvent(id);

async function openSmallCopy(store: Store, event: CameraEvent): Promise<Picture | undefined> {
  const jpeg = (await store.readPlain(event.id)) ?? (await store.pictures.read(event.id, 'drawn'));
  return jpeg && inPixelsOf(event, jpeg);
}

/** A copy takes the size of the original, in whose pixels the event's boxes are. */
async function inPixelsOf({ width, height }: CameraEvent, copy: Buffer): Promise<Picture> {
  const picture = await openPicture(copy);
  return { ...picture, width: width ?? picture.width, height: height ?? picture.height };
}
