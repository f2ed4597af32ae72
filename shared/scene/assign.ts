import { areaOf, sharedArea } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { groupBy } from '../util/lists.js';
import { type Cost, lowestOf } from './cost.js';
import { costOfHandOver } from './costOfHandOver.js';
import { costOfMoving } from './costOfMoving.js';
import { costOfStaying } from './costOfStaying.js';
import type { MeasuredDetection, MeasuredThing } from './measure.js';
import { ANY_THING } from './numbers.js';
import type { Still } from './still.js';

type Pairs = Map<MeasuredDetection, MeasuredThing>;

/** Which detection is which thing. What is left over after a first round may be handed over in a second. */
export function assign(found: readonly MeasuredDetection[], known: readonly MeasuredThing[], still: Still): Pairs {
  const pairs = cheapestPairs(found, known, (candidate) =>
    lowestOf(costOfStaying(candidate, still), costOfMoving(candidate, still)),
  );
  const [assigned, taken] = [[...pairs.keys()], new Set(pairs.values())];
  // A fainter one would tell of nobody, and might be the first glimpse of someone else.
  const leftover = found.filter(
    (detection) =>
      !pairs.has(detection) &&
      detection.confidence >= ANY_THING.confidence.borneOut &&
      !assigned.some((other) => isPartOf(detection, other)),
  );
  const handedOver = cheapestPairs(
    leftover,
    known.filter((candidate) => !taken.has(candidate)),
    (candidate) => costOfHandOver(candidate, still),
  );
  return new Map([...pairs, ...handedOver]);
}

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
