import { peopleFirst } from '../domain/labels.js';
import { ANY_THING } from './numbers.js';
import type { Thing } from './scene.js';
import { stateOf } from './state.js';

/** What has gone is forgotten first, then what was seen longest ago, and people last. */
export function withinCap(all: readonly Thing[], atMs: number): { things: Thing[]; forgottenCount: number } {
  const isGone = (thing: Thing): number => Number(stateOf(thing) === 'gone');
  const ranked = all
    .filter(
      ({ goneMs = atMs, missedSinceMs = atMs }) =>
        atMs - goneMs <= ANY_THING.keepGoneMs && atMs - missedSinceMs <= ANY_THING.keepHiddenMs,
    )
    .sort((a, b) => isGone(a) - isGone(b) || peopleFirst(a, b) || b.last.atMs - a.last.atMs);
  const things = ranked
    .slice(0, ANY_THING.mostThings)
    .map((thing, rank) => (rank < ANY_THING.mostEmptyPatches ? thing : { ...thing, emptyPatch: undefined }));
  return { things, forgottenCount: ranked.slice(things.length).filter((thing) => !isGone(thing)).length };
}
