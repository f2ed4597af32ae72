// Pictures that are made of several stills.
import sharp from 'sharp';
import type { Box, Size } from '../domain/detection.js';
import { MAX_CLOSE_UPS } from '../domain/message.js';
import { animate } from '../picture/animation.js';
import { closeUpOf } from '../picture/closeUp.js';
import { THUMBNAIL_SIDE } from '../picture/thumbnail.js';
import { forCloseUps } from '../rules/arrival.js';
import { bestOf } from '../rules/visit.js';
import { sampleOf, unique, uniqueBy } from '../util/lists.js';
import { drawBestPicture, eventOf, thumbnailShowing } from './pictures.js';
import { readVisit } from './review/readVisit.js';
import type { Context } from './services.js';

const ANIMATION = { mostBytes: 1e6, mostStills: 12, stillMs: 500, closeUpsMs: 1500, leastCloseUps: 3 };
const SHEET_SIZE = { width: 720, height: 400 };
const MOST_COLUMNS = 4;

interface CloseUp {
  readonly eventId: string;
  readonly box?: Box;
}

/** A JPEG of close-ups, side by side. */
export async function sheetOf(
  context: Context,
  closeUps: readonly CloseUp[],
  size: Size = SHEET_SIZE,
): Promise<Buffer | undefined> {
  const rows = Math.ceil(closeUps.length / MOST_COLUMNS);
  const columns = Math.ceil(closeUps.length / rows);
  const tile = { width: Math.floor(size.width / columns), height: Math.floor(size.height / rows) };
  const tiles: Buffer[] = [];
  // One at a time, since each is decoded at full size.
  for (const { eventId, box } of closeUps) {
    const event = await eventOf(context, eventId);
    const jpeg = event && box && (await drawBestPicture(context, event, (picture) => closeUpOf(picture, [box], tile)));
    if (jpeg) tiles.push(jpeg);
  }
  if (tiles.length <= 1) return tiles[0];
  return sharp(tiles, { join: { across: columns } })
    .jpeg({ quality: 82 })
    .toBuffer();
}

/**
 * A GIF of a visit. It opens with close-ups, since many programs show only the first frame.
 * `leading` come before the visit's own.
 */
export async function animationOf(
  context: Context,
  visitId: string,
  leading: readonly CloseUp[] = [],
): Promise<Buffer | undefined> {
  const visit = await readVisit(context.store, visitId);
  if (!visit) return undefined;
  const own = forCloseUps(visit.arrivals).filter(({ isNew }, nth) => isNew ?? nth < ANIMATION.leastCloseUps);
  const closeUps = uniqueBy([...leading, ...own], ({ eventId, box }) => `${eventId} ${String(box)}`).slice(
    0,
    MAX_CLOSE_UPS,
  );
  const telling = unique([bestOf(visit).bestStill, ...closeUps.map(({ eventId }) => eventId)]).slice(
    0,
    ANIMATION.mostStills / 2,
  );
  const ids = unique([...telling, ...sampleOf(visit.stills, ANIMATION.mostStills - telling.length)])
    .sort()
    .reverse();
  const stills = unique(await Promise.all(ids.map((id) => thumbnailShowing(context, id, () => true))));
  if (!stills[0]) return undefined;

  const { width, height } = await sharp(stills[0]).metadata();
  const scale = Math.min(1, THUMBNAIL_SIDE / Math.max(width, height));
  const size = { width: Math.ceil(scale * width), height: Math.ceil(scale * height) };
  const sheet = await sheetOf(context, closeUps, size);
  const frames = [
    ...(sheet ? [{ jpeg: sheet, forMs: ANIMATION.closeUpsMs }] : []),
    ...stills.map((jpeg) => ({ jpeg, forMs: ANIMATION.stillMs })),
  ];
  return animate(frames, size, ANIMATION.mostBytes);
}
