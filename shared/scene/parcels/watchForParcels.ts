import { areaOf, clarityOf, iou, scaleBox, sharedArea } from '../../domain/box.js';
import type { Box, Detection } from '../../domain/detection.js';
import { isLiving, isPerson, isVehicle } from '../../domain/labels.js';
import { likenessTo, patchOf } from '../../picture/change/likeness.js';
import { cellsOf, exposed, gainBetween, isSameSize, type View } from '../../picture/change/view.js';
import { CONFIDENCE, LIMITS, TRACKING } from '../numbers.js';
import type { Scene } from '../scene.js';
import { hasArrived } from '../track.js';
import { findDifferences, isWithinReach } from './findDifferences.js';
import { PARCEL } from './numbers.js';
import type { Difference, ParcelWatch, PersonSighting } from './watch.js';

/** Something that was left or taken. */
export interface Parcel extends Pick<Difference, 'verb' | 'box'> {
  /** The event that shows its place before. */
  readonly beforeId: string;
  /** The clearest sighting of whoever was within reach of it. */
  readonly person: PersonSighting;
}

interface AnalysedStill {
  readonly eventId: string;
  readonly atMs: number;
  readonly view: View;
  /** All that the model found, in shares of the picture. */
  readonly detections: readonly Detection[];
}

type WatchedVisit = NonNullable<ParcelWatch['visit']>;

/** Sets each still of a person's visit, and the first ones after it, against the background from before. `scene` has the still tracked. */
export function watchForParcels(
  scene: Scene,
  still: AnalysedStill,
  previousStillMs = -Infinity,
): { parcelWatch: ParcelWatch; parcels: Parcel[] } {
  const { eventId, atMs } = still;
  const found = foundIn(still);
  const now = { eventId, occupied: [...found, ...keptInView(scene, atMs)].slice(0, LIMITS.mostTracks) };
  const { calm, visit } = scene.parcelWatch ?? { calm: now };
  const visitors = visitorsIn(scene, still);
  const begin = (since: ParcelWatch['calm']): ParcelWatch =>
    visitors.length === 0
      ? { calm: now }
      : { calm: since, visit: { before: cellsOf(scene.background), people: visitors, differences: [] } };
  // A late still shows who came near, but not how things lie now.
  if (atMs < previousStillMs)
    return {
      parcelWatch: { calm, visit: visit && { ...visit, people: withPeople(visit.people, visitors) } },
      parcels: [],
    };
  const after = cellsOf(still.view);
  if (!visit || !isSameSize(visit.before, after)) return { parcelWatch: begin(calm), parcels: [] };

  const endMs = Math.max(...visit.people.map((person) => person.atMs)) + TRACKING.lostAfterMs;
  const lasting = visit.differences.filter(({ patch, box }) => likenessTo(patch, after, box) >= PARCEL.leastSameness);
  const decided = lasting.filter((difference) => isDecided(difference, visit, atMs));
  const parcels = decided.flatMap(({ verb, box }) => {
    const [person] = nearTo(box, visit).sort((a, b) => clarityOf(b) - clarityOf(a));
    return person ? [{ verb, box, beforeId: calm.eventId, person }] : [];
  });
  const since = { ...calm, eventId: decided.length > 0 ? eventId : calm.eventId };
  // The light is another by now, or the visit has had its last still. Either way, the view from before proves no more.
  if (atMs - endMs > PARCEL.longGapMs || (previousStillMs >= endMs && lasting.length === decided.length))
    return { parcelWatch: begin(since), parcels };

  const before = withPlacesOf(after, decided, visit.before);
  const people = withPeople(visit.people, visitors);
  const differences = findDifferences(before, after, people)
    .filter(({ verb, box }) => !isUnder(box, [...calm.occupied, ...(verb === 'arrives' ? now.occupied : found)]))
    .map(
      (fresh) =>
        lasting.find((old) => isSame(old, fresh)) ?? { ...fresh, sinceMs: atMs, patch: patchOf(after, fresh.box) },
    );
  const isOver = atMs >= endMs && visitors.length + differences.length === 0;
  return { parcelWatch: isOver ? { calm: now } : { calm: since, visit: { before, people, differences } }, parcels };
}

/** It has lain still with nobody about. Where people never stop passing, it is enough that none has come near for long. */
function isDecided({ box, sinceMs }: Difference, visit: WatchedVisit, atMs: number): boolean {
  const isCalm = visit.people.every((person) => atMs - person.atMs >= PARCEL.stillMs);
  const isLeftAlone = nearTo(box, visit).every((person) => atMs - person.atMs >= PARCEL.aloneMs);
  return atMs - sinceMs >= PARCEL.stillMs && (isCalm || isLeftAlone);
}

const nearTo = (box: Box, { people, before }: WatchedVisit): PersonSighting[] =>
  people.filter((person) => isWithinReach(box, person, before));

/** The people who have come, and are moving in this still. */
const visitorsIn = ({ tracks }: Scene, { eventId, atMs, detections }: AnalysedStill): PersonSighting[] =>
  tracks
    .filter((track) => isPerson(track.label) && hasArrived(track) && track.moved?.untilMs === atMs)
    .map(({ last: { box } }) => {
      const confidence = detections.find((detection) => iou(detection.box, box) >= TRACKING.mostShare)?.confidence ?? 0;
      return { eventId, atMs, box, confidence };
    });

/** Where the model finds people, animals and vehicles. */
const foundIn = ({ detections }: AnalysedStill): Box[] =>
  detections
    .filter(({ label, confidence }) => (isLiving(label) || isVehicle(label)) && confidence >= CONFIDENCE.faint)
    .map(({ box }) => box);

/** The tracker keeps hold of someone who sits still, though the model loses them. */
const keptInView = ({ tracks }: Scene, atMs: number): Box[] =>
  tracks
    .filter((track) => isLiving(track.label) && hasArrived(track) && track.last.atMs === atMs)
    .map(({ last }) => last.box);

const isUnder = (box: Box, others: readonly Box[]): boolean =>
  others.some((other) => sharedArea(other, box) >= PARCEL.occupiedShare * areaOf(box));

const isSame = (a: Pick<Difference, 'verb' | 'box'>, b: Pick<Difference, 'verb' | 'box'>): boolean =>
  a.verb === b.verb && iou(a.box, b.box) >= TRACKING.sameIou;

/** A later sighting takes the place of an earlier one in the same spot. */
const withPeople = (known: readonly PersonSighting[], more: readonly PersonSighting[]): PersonSighting[] =>
  [...known.filter((old) => !more.some(({ box }) => iou(box, old.box) >= TRACKING.mostShare)), ...more].slice(
    -PARCEL.mostSightings,
  );

/** What has been told becomes part of how things were, so that it is told once and can be taken again. */
function withPlacesOf(after: View, told: readonly Difference[], before: View): View {
  if (told.length === 0) return before;
  const { width, height } = before;
  const [grey, gain] = [Uint8Array.from(before.grey), gainBetween(after, before)];
  for (const { box } of told) {
    const [left = 0, top = 0, right = 0, bottom = 0] = scaleBox(box, width, height).map(Math.round);
    for (let y = top; y < bottom; y++)
      for (let at = y * width + left; at < y * width + right; at++) grey[at] = exposed(after.grey[at] ?? 0, gain);
  }
  return { width, height, grey };
}
