import { isVehicle } from '../domain/labels.js';
import { ANY_THING, numbersOf } from './numbers.js';
import type { Entry, Thing } from './scene.js';

// Questions about one thing, answered from its record. docs/tracking.md draws the states.

export type State = 'unsure' | 'present' | 'hidden' | 'gone';

export function stateOf({ goneMs, entries, missedSinceMs }: Thing): State {
  if (goneMs !== undefined) return 'gone';
  if (entries.length === 0) return 'unsure';
  return missedSinceMs === undefined ? 'present' : 'hidden';
}

export const isUnsure = ({ entries }: Thing): boolean => entries.length === 0;

/** Present or hidden. */
export const isKnown = (thing: Thing): boolean => !isUnsure(thing) && thing.goneMs === undefined;

/** With no zone, its entry into the picture. */
export const entryOf = ({ entries }: Thing, zone?: string): Entry | undefined =>
  entries.find((entry) => entry.zone === zone);

/** It was seen to come, and did not stand there before. */
export function hasCome(thing: Thing): boolean {
  const entry = entryOf(thing);
  return entry !== undefined && !entry.wasThere;
}

export const hasMovedWithin = ({ moved }: Thing, spanMs: number, atMs: number): boolean =>
  moved !== undefined && atMs - moved.untilMs <= spanMs;

export const hasMovedLately = (thing: Thing, atMs: number): boolean => hasMovedWithin(thing, ANY_THING.latelyMs, atMs);

/** It had not come to a stand by the last still that showed it. */
export const wasMoving = (thing: Thing): boolean =>
  hasMovedWithin(thing, numbersOf(thing.label).standsAfterMs, thing.last.atMs);

/** It has been in more than one place. */
export const hasTravelled = ({ rest, trail }: Thing): boolean => rest.atMs > (trail[0]?.atMs ?? Infinity);

/** A parked vehicle, or something else that stands and has never been anywhere else, as a statue. */
export const isFixture = (thing: Thing): boolean =>
  !wasMoving(thing) && (isVehicle(thing.label) || !hasTravelled(thing));

/** The same as `wasMoving`, and more than one still shows it. In a lone still, a car that passes looks like one that has parked. */
export const wasSeenMoving = (thing: Thing): boolean => wasMoving(thing) && thing.trail.length > 0;

/** It was on its way, and its place has since been seen empty. Whatever is there next is something else. */
export const hasMovedOn = (thing: Thing): boolean => thing.empty !== undefined && wasSeenMoving(thing);

/** A vehicle that stood in its place a moment ago, so that no other can be there yet. */
export const wasJustParked = (thing: Thing, atMs: number): boolean =>
  isVehicle(thing.label) && !wasMoving(thing) && !thing.empty && Math.abs(atMs - thing.last.atMs) <= ANY_THING.calmMs;
