import type { Rule } from '../config/ruleSchema.js';
import { isVehicle, isWorthShowing } from '../domain/labels.js';
import { formatDuration } from '../util/time.js';
import { type Candidate, type Followed, onePerThing } from './follow.js';
import type { Note } from './memory.js';

/** A still's candidates of a rule's labels, by where they are. */
interface Sorted {
  readonly inPlace: readonly Candidate[];
  readonly believed: readonly Candidate[];
  readonly outside: readonly Candidate[];
}

/** What a rule's `when` makes of a still. */
interface Watch {
  readonly notes: readonly Note[];
  /** Why it is not, or not yet, the moment to tell of something that is in the rule's place. */
  readonly timingObjection: (candidate: Candidate) => string | undefined;
  /** What has gone from the rule's place. */
  readonly leaving: readonly Candidate[];
}

const TOLD = 'the same visit as before';

/** It was there before, and is settled at once, so that driving off is no news either. */
export const isFixed = ({ isNews, detection: { label } }: Candidate, isFirstStill: boolean): boolean =>
  !isNews && (isFirstStill || isVehicle(label));

export function watchFor(rule: Rule, before: readonly Note[], followed: Followed, sorted: Sorted): Watch {
  const { observation, isFirst, departed } = followed;
  const { inPlace, believed, outside } = sorted;
  const { atMs } = observation;
  const noteIn = (notes: readonly Note[], { thing }: Candidate): Note | undefined =>
    notes.find((note) => note.thing === thing?.id);
  const noting = (notes: readonly Note[], candidates: readonly Candidate[], isSettled: boolean): Note[] => [
    ...notes,
    ...onePerThing(candidates).flatMap((candidate) =>
      candidate.thing && !noteIn(notes, candidate)
        ? [{ rule: rule.name, thing: candidate.thing.id, sinceMs: atMs, isSettled }]
        : [],
    ),
  ];

  if (rule.when.deed === 'leaves') {
    // A note is settled once the leaving is told. A thing that is back in place may leave again.
    const open = before.filter((note) => !note.isSettled);
    const leaving = [...outside, ...departed].filter((candidate) => noteIn(open, candidate));
    return {
      notes: noting(
        open,
        believed.filter(({ detection }) => isWorthShowing(detection)),
        false,
      ),
      leaving,
      timingObjection: () => 'it has not left',
    };
  }

  const fixed = inPlace.filter((candidate) => isFixed(candidate, isFirst));
  if (rule.when.deed === 'arrives') {
    const notes = noting(before, fixed, true);
    const hasVisitor = isFirst && believed.some(({ isNews }) => isNews);
    const timingObjection = (candidate: Candidate): string | undefined => {
      // An alert for a first still tells of all that is in it. Motion is told of whenever the cooldown allows.
      if (hasVisitor || !candidate.thing) return undefined;
      if (!candidate.isNews) return 'here before';
      return noteIn(notes, candidate)?.isSettled ? TOLD : undefined;
    };
    return { notes, leaving: [], timingObjection };
  }

  const stayed = before.filter(({ thing }) => !outside.some((candidate) => candidate.thing?.id === thing));
  const notes = noting(
    noting(
      stayed,
      believed.filter(({ isNews }) => isNews),
      false,
    ),
    fixed,
    true,
  );
  const timingObjection = (candidate: Candidate): string | undefined => {
    const note = noteIn(notes, candidate);
    if (!note || note.isSettled) return candidate.isNews ? TOLD : 'here before';
    return atMs - note.sinceMs < rule.when.forMs ? `here for less than ${formatDuration(rule.when.forMs)}` : undefined;
  };
  return { notes, leaving: [], timingObjection };
}
