import { centreOf, clamp, isInBox, sharedArea } from '../domain/box.js';
import type { Box, Detection } from '../domain/detection.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { colourDistance } from './colours.js';
import { CONFIDENCE, LIVING, numbersOf, TRACKING, VEHICLE } from './numbers.js';
import { type Entry, entryOf, hasMovedLately, isLive, type LiveTrack, type Track } from './track.js';
import { isWellOutside, type Zone } from './zone.js';

type Sighted = Detection & { readonly isConfirmed: boolean };

/** What the rules ask of a still. */
export interface Watch {
  readonly zones: readonly Zone[];
  /** Whether the model is sure enough of a detection for some rule. */
  readonly isSure: (detection: Sighted) => boolean;
}

/** A track has left a zone or, with none, the picture. */
export interface Exit {
  readonly track: Track;
  readonly zone?: string;
  /** When it happened, which may be well before the still that proved it. */
  readonly atMs: number;
  /** It may have been as late as this, the first still that missed it. */
  readonly latestMs: number;
}

/** A zone that the owner has just drawn or changed has held whoever is in it since they came. */
export function withNewZones(track: Track, zones: readonly Zone[]): Track {
  const inPicture = isLive(track) && entryOf(track);
  const fresh = zones.filter(({ id, contains }) => !entryOf(track, id) && contains(track.last.box));
  return inPicture
    ? { ...track, entries: [...track.entries, ...fresh.map(({ id }) => ({ ...inPicture, zone: id }))] }
    : track;
}

/** A track with its entries brought up to date with the latest still, which has these detections of it. */
export function withEntries(track: Track, detections: Sighted[], isFirst: boolean, watch: Watch): Track {
  if (!isLive(track) || track.presence !== 'there') return track;
  const { atMs } = track.last;
  const fresh = { sinceMs: atMs, untilMs: atMs };
  // What looks like a person or an animal stays tentative until it moves. So does a vehicle that was only glimpsed.
  const isParked =
    isVehicle(track.label) &&
    track.confidence >= CONFIDENCE.faint &&
    atMs - track.firstSeenMs >= VEHICLE.stationaryAfterMs;
  const standing = detections.length > 0 && (isFirst || isParked) && { ...fresh, wasThere: true };
  const inPicture = entryOf(track) ?? (hasMovedLately(track, atMs) ? detections.some(watch.isSure) && fresh : standing);
  if (!inPicture) return track;
  const boxes = [track.last.box, ...detections.map(({ box }) => box)];
  const inZones = watch.zones.flatMap((zone) => entryAfter(track, zone, boxes) ?? []);
  return { ...track, entries: [{ ...inPicture, untilMs: atMs }, ...inZones] };
}

/** Only what moves can cross an edge. Any other box that does so is the detector's wobble. */
function entryAfter(track: LiveTrack, zone: Zone, boxes: readonly Box[]): Entry | undefined {
  const [entry, isMoving, atMs] = [entryOf(track, zone.id), track.state === 'moving', track.last.atMs];
  const hasLeft = isMoving && boxes.every((box) => isWellOutside(zone, box));
  if (entry && entry.exitMs === undefined) return hasLeft ? { ...entry, exitMs: atMs } : { ...entry, untilMs: atMs };
  if (!boxes.some(zone.contains)) return entry;
  const fresh = { zone: zone.id, sinceMs: atMs, untilMs: atMs };
  // A car that is parked on the edge can leave the zone, though it never entered.
  return isMoving ? fresh : (entry ?? { ...fresh, wasThere: true });
}

/** A track that breaks has not left: whatever carries it on will leave in its turn. */
export function exitsBetween(before: readonly Track[], after: readonly Track[]): Exit[] {
  const earlierById = new Map(before.map((track) => [track.id, track]));
  return after.flatMap((track) => {
    const earlier = earlierById.get(track.id);
    const missedMs = earlier && isLive(earlier) ? earlier.presenceSinceMs : 0;
    const mayBeBroken = !isLive(track) && !isHeadingOut(earlier);
    return track.entries.flatMap(({ zone, exitMs: atMs }) => {
      if (atMs === undefined || atMs === (earlier && entryOf(earlier, zone)?.exitMs)) return [];
      const exit = { track, zone, atMs, latestMs: clamp(missedMs, atMs, atMs + TRACKING.lostAfterMs) };
      return mayBeBroken && after.some((next) => carriesOn(next, exit)) ? [] : exit;
    });
  });
}

/** One more step like its last takes it out of the picture. */
function isHeadingOut(track?: Track): boolean {
  if (track?.state !== 'moving' || !track.previous) return false;
  const [[x, y], [earlierX, earlierY]] = [centreOf(track.last.box), centreOf(track.previous.box)];
  return !isInBox(2 * x - earlierX, 2 * y - earlierY, [0, 0, 1, 1]);
}

/** It appeared as the other vanished, in its colours or on its spot, and has left the zone or may yet. */
const carriesOn = (next: Track, { track: { label, colours, last }, zone, atMs }: Exit): boolean =>
  next.firstSeenMs > last.atMs &&
  next.firstSeenMs <= atMs + LIVING.hiddenMs &&
  (isLive(next) ? entryOf(next, zone) : entryOf(next, zone)?.exitMs) !== undefined &&
  kindOf(next.label) === kindOf(label) &&
  (colourDistance(next.colours, colours) < numbersOf(label).colourAllowance * TRACKING.mostShare ||
    (next.firstSeenMs - last.atMs <= VEHICLE.hiddenMs && sharedArea(next.last.box, last.box) > 0));
