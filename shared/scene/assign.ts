import { areaOf, sharedArea, touchesEdge } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { isVehicle, kindOf } from '../domain/labels.js';
import { groupBy } from '../util/lists.js';
import { costOf, mostCostOf } from './cost.js';
import type { MeasuredDetection, MeasuredThing } from './measure.js';
import { ANY_THING } from './numbers.js';
import type { Still } from './still.js';

/** Which detection is which thing: the cheapest pairs first, with each of them in one pair at most. */
export function assign(
  found: readonly MeasuredDetection[],
  known: readonly MeasuredThing[],
  still: Still,
): Map<MeasuredDetection, MeasuredThing> {
  const foundByKind = groupBy(found, ({ label }) => kindOf(label));
  const possible = [];
  for (const candidate of known) {
    const alike = foundByKind.get(kindOf(candidate.thing.label));
    if (!alike) continue;
    const [costFor, mostCost] = [costOf(candidate, still), mostCostOf(candidate, still)];
    for (const detection of alike) {
      const cost = costFor(detection);
      if (cost <= mostCost) possible.push({ detection, candidate, cost });
    }
  }
  const pairs = new Map<MeasuredDetection, MeasuredThing>();
  const taken = new Set<MeasuredThing>();
  for (const { detection, candidate, cost } of possible.sort((a, b) => a.cost - b.cost)) {
    if (pairs.has(detection) || taken.has(candidate)) continue;
    if (cost > 1 && !mayHandOver(detection, candidate, [...pairs.keys()])) continue;
    pairs.set(detection, candidate);
    taken.add(candidate);
  }
  return pairs;
}

/** Whoever comes in at the edge is someone new, and a part of someone else is nobody. */
function mayHandOver(detection: Detection, { thing }: MeasuredThing, assigned: readonly Detection[]): boolean {
  const isComingIn = touchesEdge(detection.box) && sharedArea(detection.box, thing.last.box) === 0;
  return !isComingIn && !assigned.some((other) => isPartOf(detection, other));
}

/** The detector also boxes halves of things, and a thing together with its shadow. */
export function isPartOf(part: Detection, whole: Detection): boolean {
  const shared = sharedArea(part.box, whole.box);
  if (shared === 0 || kindOf(part.label) !== kindOf(whole.label)) return false;
  return (
    shared >= ANY_THING.partShare * Math.min(areaOf(part.box), isVehicle(part.label) ? Infinity : areaOf(whole.box))
  );
}
