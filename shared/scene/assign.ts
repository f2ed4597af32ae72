import { areaOf, sharedArea } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { isLiving, isVehicle, kindOf } from '../domain/labels.js';
import { groupBy } from '../util/lists.js';
import { type Cost, IMPOSSIBLE, lowestOf } from './cost.js';
import { costOfHandOver } from './costOfHandOver.js';
import { costOfMoving } from './costOfMoving.js';
import { costOfStaying } from './costOfStaying.js';
import type { MeasuredDetection, MeasuredThing } from './measure.js';
import { ANY_THING } from './numbers.js';
import { isUnsure } from './state.js';
import type { Still } from './still.js';

type Pairs = Map<MeasuredDetection, MeasuredThing>;

/** Which detection is which thing. What is left over after a first round may be handed over in a second. */
export function assign(found: readonly MeasuredDetection[], known: readonly MeasuredThing[], still: Still): Pairs {
  const pairs = cheapestPairs(found, known, (candidate) =>
    lowestOf(costOfStaying(candidate, still), costOfMoving(candidate, still)),
  );
  // An unsure person or animal is often a stray box on a known one, so the second round may take its detection.
  const firm = new Set(
    [...pairs].flatMap(([one, { thing }]) => (isLiving(thing.label) && isUnsure(thing) ? [] : [one])),
  );
  const loose = found.filter((one) => !firm.has(one));
  const taken = new Set(pairs.values());
  const handedOver = cheapestPairs(
    // A fainter one would tell of nobody, and might be the first glimpse of someone else.
    loose.filter((one) => one.confidence >= ANY_THING.confidence.ifConfirmed && !isPartOfAny(one, [...firm])),
    known.filter((candidate) => !taken.has(candidate)),
    (candidate) => costInSecondRound(candidate, pairs, still),
  );

  // A second box on one person must not grow into a second person.
  const isSecondBox = (detection: MeasuredDetection): boolean =>
    isPartOfAny(
      detection,
      [...firm, ...handedOver.keys()].filter((other) => other.confidence > detection.confidence),
    );
  return new Map([...[...pairs].filter(([one]) => firm.has(one) || !isSecondBox(one)), ...handedOver]);
}

/** What an unsure thing has taken in the first round goes only to a known one that was in that very place. */
function costInSecondRound(candidate: MeasuredThing, firstRound: Pairs, still: Still): Cost {
  const { thing } = candidate;
  const handOver = costOfHandOver(candidate, still);
  const takingBack = isUnsure(thing) ? IMPOSSIBLE : lowestOf(handOver, costOfMoving(candidate, still));
  return (detection) => {
    if (!firstRound.has(detection)) return handOver(detection);
    return sharedArea(detection.box, thing.last.box) > 0 ? takingBack(detection) : Infinity;
  };
}

const isPartOfAny = (part: Detection, wholes: readonly Detection[]): boolean =>
  wholes.some((whole) => isPartOf(part, whole));

/** The cheapest first, up to a cost of 1, with each detection and each thing in one pair at most. */
function cheapestPairs(
  found: readonly MeasuredDetection[],
  known: readonly MeasuredThing[],
  costFor: (known: MeasuredThing) => Cost,
): Pairs {
  const foundByKind = groupBy(found, ({ label }) => kindOf(label));
  const possible = [];
  for (const candidate of known) {
    const alike = foundByKind.get(kindOf(candidate.thing.label));
    if (!alike) continue;
    const costOfDetection = costFor(candidate);
    for (const detection of alike) {
      const cost = costOfDetection(detection);
      if (cost <= 1) possible.push({ detection, candidate, cost });
    }
  }
  const pairs: Pairs = new Map();
  const taken = new Set<MeasuredThing>();
  for (const { detection, candidate } of possible.sort((a, b) => a.cost - b.cost)) {
    if (pairs.has(detection) || taken.has(candidate)) continue;
    pairs.set(detection, candidate);
    taken.add(candidate);
  }
  return pairs;
}

/** The detector also boxes halves of things, and a thing together with its shadow. */
export function isPartOf(part: Detection, whole: Detection): boolean {
  const shared = sharedArea(part.box, whole.box);
  if (shared === 0 || kindOf(part.label) !== kindOf(whole.label)) return false;
  return (
    shared >= ANY_THING.partShare * Math.min(areaOf(part.box), isVehicle(part.label) ? Infinity : areaOf(whole.box))
  );
}
