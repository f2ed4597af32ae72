import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { groupBy } from '../util/lists.js';
import { CONFIDENCE, VEHICLE } from './numbers.js';
import { type Entry, entryOf, hasMovedLately, isLive, type LiveTrack, type Track } from './track.js';
import type { Tracked } from './tracker.js';
import { isWellOutside, type Zone } from './zone.js';

/** What the rules ask of a still. */
export interface Watch {
  readonly zones: readonly Zone[];
  /** Whether the model is sure enough of a detection for some rule. */
  readonly isSure: (detection: Tracked) => boolean;
}

/** A track has left a zone or, with none, the picture. */
export interface Exit {
  readonly track: Track;
  readonly zone?: string;
  /** When it happened, which may be well before the still that proved it. */
  readonly atMs: number;
}

/** Brings each track's entries up to date with the latest still. `before` are the tracks as they were without it. */
export function withEntries(
  before: readonly Track[],
  tracks: readonly Track[],
  still: { readonly atMs: number; readonly isFirst: boolean; readonly tracked: readonly Tracked[] },
  { zones, isSure }: Watch,
): Track[] {
  const { atMs, isFirst, tracked } = still;
  const detectionsById = groupBy(tracked, ({ trackId }) => trackId);
  const earlierById = new Map(before.map((track) => [track.id, track]));
  function entriesOf(track: LiveTrack): Entry[] {
    const detections = detectionsById.get(track.id) ?? [];
    const fresh = { sinceMs: atMs, untilMs: atMs };
    // What looks like a person or an animal stays tentative until it moves. So does a vehicle that was only glimpsed.
    const isParked =
      isVehicle(track.label) &&
      track.confidence >= CONFIDENCE.faint &&
      atMs - track.firstSeenMs >= VEHICLE.stationaryAfterMs;
    const standing = isFirst || isParked ? { ...fresh, wasThere: true } : undefined;
    const first = hasMovedLately(track, atMs) ? (detections.some(isSure) ? fresh : undefined) : standing;
    const inPicture = entryOf(track) ?? (detections.length > 0 ? first : undefined);
    if (!inPicture) return [];
    const boxes = [track.last.box, ...detections.map(({ box }) => box)];
    const earlier = earlierById.get(track.id);
    const inZones = zones.flatMap((zone) => {
      // A zone that the owner has just drawn has held whoever was in it since they came.
      const wasInside = earlier && entryOf(earlier) && zone.contains(earlier.last.box);
      const entry = entryOf(track, zone.id) ?? (wasInside ? { ...inPicture, zone: zone.id } : undefined);
      return entryAfter(entry, track, zone, boxes, atMs) ?? [];
    });
    return [{ ...inPicture, untilMs: atMs }, ...inZones];
  }
  return tracks.map((track) =>
    isLive(track) && track.presence === 'there' ? { ...track, entries: entriesOf(track) } : track,
  );
}

/** Only what moves can cross an edge. Any other box that does so is the detector's wobble. */
function entryAfter(
  entry: Entry | undefined,
  track: LiveTrack,
  zone: Zone,
  boxes: readonly Box[],
  atMs: number,
): Entry | undefined {
  const isMoving = track.state === 'moving';
  if (entry && entry.exitMs === undefined)
    return isMoving && boxes.every((box) => isWellOutside(zone, box))
      ? { ...entry, exitMs: atMs }
      : { ...entry, untilMs: atMs };
  if (!boxes.some(zone.contains)) return entry;
  const fresh = { zone: zone.id, sinceMs: atMs, untilMs: atMs };
  // A car that is parked on the edge can leave the zone, though it never entered.
  return isMoving ? fresh : (entry ?? { ...fresh, wasThere: true });
}

export function exitsBetween(before: readonly Track[], after: readonly Track[]): Exit[] {
  const earlierById = new Map(before.map((track) => [track.id, track]));
  return after.flatMap((track) =>
    track.entries.flatMap(({ zone, exitMs }) => {
      const isNew =
        exitMs !== undefined && exitMs !== entryOf(earlierById.get(track.id) ?? { entries: [] }, zone)?.exitMs;
      return isNew ? [{ track, zone, atMs: exitMs }] : [];
    }),
  );
}
