import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { groupBy } from '../util/lists.js';
import { ANY_THING } from './numbers.js';
import type { Entry, Scene, Thing } from './scene.js';
import { entryOf, hasCome, hasMovedLately, hasMovedWithin, isUnsure, wasSeenMoving } from './state.js';
import { successorOf } from './brokenTracks.js';
import type { Tracked } from './track.js';
import { positionsOf } from './trail.js';
import { isWellOutside, type Zone } from './zone.js';

/** A thing came or went or, given a zone, entered or left that. Each is found once, whenever its stills come. */
export interface Transition {
  readonly kind: 'came' | 'entered' | 'left' | 'went';
  readonly thingId: number;
  readonly zone?: string;
  /** When it happened, which may be well before the still that proved it. */
  readonly atMs: number;
}

/** What one still shows. */
export interface StillContents {
  readonly atMs: number;
  readonly isFirst: boolean;
  readonly tracked: readonly Tracked[];
  /** Whether the model is sure enough of a detection for some rule. */
  readonly isSure: (detection: Tracked) => boolean;
}

/** Comes before a still is tracked, so that a zone which the owner has just drawn or changed knows who is in it. */
export function withZones(scene: Scene, zones: readonly Zone[]): Scene {
  const newZones = zones.filter(({ id }) => !scene.zones.includes(id));
  if (newZones.length === 0) return scene;
  return {
    ...scene,
    things: scene.things.map((thing) => (isUnsure(thing) ? thing : withEntriesFromTrail(thing, newZones))),
    zones: [...scene.zones, ...newZones.map(({ id }) => id)],
  };
}

/** Brings each thing's entries up to date with a still, and returns what has changed in them. */
export function findTransitions(
  scene: Scene,
  still: StillContents,
  zones: readonly Zone[],
): { scene: Scene; transitions: Transition[] } {
  const detectionsByThing = groupBy(still.tracked, ({ thingId }) => thingId);
  const updates = scene.things.map((before) => {
    const entries = entriesAfter(before, detectionsByThing.get(before.id) ?? [], still, zones);
    return { before, after: { ...before, entries: entries.map((entry) => closedIfGone(entry, before)) } };
  });

  const things = updates.map(({ after }) => after);
  const transitions = updates.flatMap(({ before, after }) => transitionsBetween(before, after, things));
  return {
    scene: { ...scene, things: withExitsPassedOn(things, transitions), zones: zones.map(({ id }) => id) },
    transitions,
  };
}

/** A lost thing's exit is its successor's too. Else a late still of the successor inside the zone would have it leave again. */
function withExitsPassedOn(things: readonly Thing[], transitions: readonly Transition[]): Thing[] {
  const passedOn = transitions.flatMap(({ kind, thingId, zone }) => {
    const lost = kind === 'left' ? things.find(({ id, goneMs }) => id === thingId && goneMs !== undefined) : undefined;
    const [successor, entry] = lost ? [successorOf(lost, things), entryOf(lost, zone)] : [];
    return successor && entry && !isUnsure(successor) ? [{ successor, entry }] : [];
  });
  return things.map((thing) => {
    const entries = passedOn.filter(({ successor }) => successor === thing).map(({ entry }) => entry);
    return entries.length > 0 ? { ...thing, entries: [...thing.entries, ...entries] } : thing;
  });
}

function entriesAfter(
  before: Thing,
  detections: readonly Tracked[],
  still: StillContents,
  zones: readonly Zone[],
): Entry[] {
  const inPicture = entryOf(before) ?? firstEntryOf(before, detections, still);
  if (!inPicture) return [];
  const wasUnsure = isUnsure(before);
  if (wasUnsure && inPicture.wasThere) return withEntriesFromTrail({ ...before, entries: [inPicture] }, zones).entries;
  if (detections.length === 0) return [inPicture, ...zones.flatMap(({ id }) => entryOf(before, id) ?? [])];
  const boxes = detections.map(({ box }) => box);
  // Only what moves can cross an edge. Any other box that does so is the detector's wobble.
  const isMoving = wasUnsure || hasMovedWithin(before, ANY_THING.calmMs, still.atMs);
  const inZones = zones.flatMap((zone) => afterSighting(before, zone, boxes, still.atMs, isMoving) ?? []);
  return [extended(inPicture, still.atMs), ...inZones];
}

/** An unsure thing becomes present: it has come if it is moving, and else it was there before. */
function firstEntryOf(
  thing: Thing,
  detections: readonly Tracked[],
  { atMs, isFirst, isSure }: StillContents,
): Entry | undefined {
  if (detections.length === 0) return undefined;
  const period = { sinceMs: atMs, untilMs: atMs };
  if (hasMovedLately(thing, atMs)) return detections.some(isSure) ? period : undefined;
  // What looks like a person or an animal, and has not moved, stays unsure: it comes when it first does.
  return isFirst || isVehicle(thing.label) ? { ...period, wasThere: true } : undefined;
}

/** For zones that were not watched. What the trail shows is past, and no transition now. */
function withEntriesFromTrail(thing: Thing, zones: readonly Zone[]): Thing {
  const positions = positionsOf(thing);
  const entries = zones.flatMap((zone): Entry[] => {
    const lastIndex = positions.findLastIndex(({ box }) => zone.contains(box));
    const firstIndex = positions.findLastIndex(({ box }, index) => index < lastIndex && !zone.contains(box)) + 1;
    const [first, last] = [positions[firstIndex], positions[lastIndex]];
    if (!first || !last) return [];
    const exitMs =
      positions.slice(lastIndex).find(({ box }) => isWellOutside(zone, box))?.atMs ?? entryOf(thing)?.exitMs;
    return [{ zone: zone.id, sinceMs: first.atMs, untilMs: last.atMs, exitMs, wasThere: !hasCome(thing) || undefined }];
  });
  return { ...thing, entries: [...thing.entries, ...entries] };
}

/** The entry into one zone, after a still that shows the thing in these boxes. The still may be of any time. */
function afterSighting(
  thing: Thing,
  zone: Zone,
  boxes: readonly Box[],
  atMs: number,
  isMoving: boolean,
): Entry | undefined {
  const entry = entryOf(thing, zone.id);
  const isInside = boxes.some(zone.contains);
  const fresh = { zone: zone.id, sinceMs: atMs, untilMs: atMs };
  const later = positionsOf(thing).filter((position) => position.atMs > atMs);

  if (isInside) {
    if (entry && atMs <= (entry.earlierExitMs ?? -Infinity)) return entry;
    if (entry && (atMs <= (entry.exitMs ?? Infinity) || thing.goneMs !== undefined)) return extended(entry, atMs);
    const exitMs = later.find(({ box }) => isWellOutside(zone, box))?.atMs;
    if (isMoving) return { ...fresh, exitMs, earlierExitMs: entry?.exitMs };
    // A car that is parked on the edge can leave the zone, though it never entered.
    return entry ?? (isVehicle(thing.label) ? { ...fresh, wasThere: true } : undefined);
  }
  if (!entry || atMs <= entry.sinceMs || !isMoving || !boxes.every((box) => isWellOutside(zone, box))) return entry;
  if (atMs >= entry.untilMs) return { ...entry, exitMs: entry.exitMs ?? atMs };
  // A late still shows that it stepped out, and newer ones that it came back.
  const backMs = Math.min(entry.untilMs, later.find(({ box }) => zone.contains(box))?.atMs ?? Infinity);
  return { ...entry, sinceMs: backMs, earlierExitMs: atMs, wasThere: undefined };
}

const extended = (entry: Entry, atMs: number): Entry => ({
  ...entry,
  sinceMs: Math.min(entry.sinceMs, atMs),
  untilMs: Math.max(entry.untilMs, atMs),
});

/** What was seen on its way went when it was last seen. Of anything else, only its empty place tells. */
function closedIfGone(entry: Entry, thing: Thing): Entry {
  const { goneMs, last, empty } = thing;
  if (goneMs === undefined || entry.exitMs !== undefined) return entry;
  return { ...entry, exitMs: wasSeenMoving(thing) ? last.atMs : (empty?.sinceMs ?? goneMs) };
}

function transitionsBetween(before: Thing, after: Thing, things: readonly Thing[]): Transition[] {
  return after.entries.flatMap(({ zone, sinceMs, exitMs, earlierExitMs, wasThere }) => {
    const earlier = entryOf(before, zone);
    const isNewEntry = !earlier || sinceMs > earlier.sinceMs;
    const common = { thingId: after.id, zone };
    const transitions: Transition[] = [];
    if (isNewEntry && earlierExitMs !== undefined && earlierExitMs !== earlier?.exitMs)
      transitions.push({ ...common, kind: 'left', atMs: earlierExitMs });
    if (isNewEntry && !wasThere)
      transitions.push({ ...common, kind: zone === undefined ? 'came' : 'entered', atMs: sinceMs });
    if (exitMs !== undefined && exitMs !== earlier?.exitMs && !isCarriedOn(after, zone, things))
      transitions.push({ ...common, kind: zone === undefined ? 'went' : 'left', atMs: exitMs });
    return transitions;
  });
}

/** The tracker has lost it, and has it again as another thing, which is or was in the zone and will leave in its turn. */
function isCarriedOn(thing: Thing, zone: string | undefined, things: readonly Thing[]): boolean {
  const successor = thing.goneMs === undefined ? undefined : successorOf(thing, things);
  return successor !== undefined && entryOf(successor, zone) !== undefined;
}
