import { z } from 'zod';
import { isPerson, type Sighting, totalOf } from '../domain/labels.js';
import { colourDistance } from '../scene/colours.js';
import { LIVING } from '../scene/numbers.js';
import type { Arrival } from './arrival.js';

// Tracks break, so a new track is not yet a new person. One is new who begins a visit, adds to the most in view at once,
// or looks unlike all whom the visit has shown.

/** How one track looked at some time. Someone who turns or passes through shade has several. */
export const appearanceSchema = z.object({ trackId: z.number().optional(), colours: z.array(z.number()) });
type Appearance = z.output<typeof appearanceSchema>;

/** Colours this far from all that are known are other clothes. */
const UNLIKE_DISTANCE = LIVING.colourAllowance / 2;
/** A bound on a camera's state. */
const MAX_APPEARANCES = 60;

interface Account {
  readonly arrivals: Arrival[];
  readonly counts: readonly Sighting[];
}

/** A visit after a still that has these in view, with its new people marked. */
export function withNewPeople<Visit extends Account>(
  before: Account & { readonly appearances: readonly Appearance[] },
  after: Visit,
  inView: readonly Arrival[],
): Visit & { appearances: Appearance[] } {
  const people = inView.filter(({ label }) => isPerson(label)).sort((a, b) => (b.trackId ?? 0) - (a.trackId ?? 0));
  const isLike = (person: Arrival, known: readonly Appearance[], distance: number): boolean =>
    known.some(({ colours }) => colourDistance(colours, person.colours) < distance);
  const addedCount = peopleIn(after) - peopleIn(before);
  const newIds = people
    .filter((person, youth) => {
      const others = before.appearances.filter(({ trackId }) => trackId !== person.trackId);
      return youth < addedCount || !isLike(person, others, UNLIKE_DISTANCE);
    })
    .map(({ trackId }) => trackId);
  const fresh = people.flatMap((person) =>
    person.colours && !isLike(person, before.appearances, UNLIKE_DISTANCE / 3)
      ? { trackId: person.trackId, colours: person.colours }
      : [],
  );
  return {
    ...after,
    arrivals: after.arrivals.map((one) => (!one.when && newIds.includes(one.trackId) ? { ...one, isNew: true } : one)),
    appearances: [...before.appearances, ...fresh].slice(-MAX_APPEARANCES),
  };
}

const peopleIn = ({ counts }: Account): number => totalOf(counts.filter(({ label }) => isPerson(label)));
