import pluralize from 'pluralize';
import { z } from 'zod';
import { groupBy } from '../util/lists.js';
import { listOf, oneLine } from '../util/text.js';

/** In a rule: every upload, picture or not. */
export const ANY_UPLOAD = 'any';
/** What a change is called when no model names it. */
export const MOTION = 'motion';

/** In a rule: what a visitor leaves or takes, unless the model has a label of this name itself. */
export const PARCEL_LABEL = 'parcel';

const VEHICLES = ['car', 'truck', 'bus', 'van', 'motorcycle', 'bicycle'];
const ANIMALS = ['bird', 'cat', 'dog', 'horse', 'sheep', 'cow', 'elephant', 'bear', 'zebra', 'giraffe'];

export const GROUPS: ReadonlyMap<string, readonly string[]> = new Map([
  ['vehicle', VEHICLES],
  ['animal', ANIMALS],
]);

const USUAL_LABELS = ['person', 'vehicle'];
const UNCOUNTABLE = [MOTION, 'skis', 'scissors'];

/** What a rule that names no labels wants: people and vehicles or, of a model that knows neither, everything. */
export function defaultLabels(modelLabels: readonly string[] = USUAL_LABELS): readonly string[] {
  return modelLabels.some((label) => isWanted(label, USUAL_LABELS))
    ? USUAL_LABELS
    : modelLabels.map((label) => label.toLowerCase());
}

export function isWanted(label: string, wantedLabels: readonly string[]): boolean {
  const lowered = label.toLowerCase();
  return wantedLabels.some(
    (wanted) => wanted === ANY_UPLOAD || wanted === lowered || GROUPS.get(wanted)?.includes(lowered),
  );
}

export const isVehicle = (label: string): boolean =>
  kindOf(label) === 'vehicle' || /^(boat|ship|train|(air)?plane)$|vehicle$/i.test(label);

/** The detector calls one car a truck, and one dog a cat, from still to still. */
export function kindOf(label: string): string {
  const lowered = label.toLowerCase();
  return VEHICLES.includes(lowered) ? 'vehicle' : ANIMALS.includes(lowered) ? 'animal' : lowered;
}

/** "a car", "an umbrella", "2 people" */
export function countOf(label: string, count: number): string {
  const noun = label.replaceAll('_', ' ');
  if (UNCOUNTABLE.includes(noun)) return noun;
  if (count !== 1) return `${count} ${pluralize(noun)}`;
  return `${/^(?!uni|eu)[aeiou]/i.test(noun) ? 'an' : 'a'} ${noun}`;
}

/** Fainter ones are tracked and recorded, but would only clutter a picture. */
export const isWorthShowing = ({ confidence }: { confidence: number }): boolean => confidence >= 0.3;

export const isPerson = (label: string): boolean => label.toLowerCase() === 'person';

export const hasPerson = (seen: readonly { label: string }[]): boolean => seen.some(({ label }) => isPerson(label));

/** Parcels are found by the pixels around a person's visit, for a model that knows people and no parcels. */
export const findsParcelsByPixels = (modelLabels: readonly string[]): boolean =>
  modelLabels.some(isPerson) && !modelLabels.some((label) => /^parcels?$/i.test(label));

export const isAnimal = (label: string): boolean => kindOf(label) === 'animal';

/** A person or an animal, which the model may take for each other. */
export const isLiving = (label: string): boolean => isPerson(label) || isAnimal(label);

/** For sorting a list that a cap may cut short. */
export const peopleFirst = (a: { label: string }, b: { label: string }): number =>
  Number(isPerson(b.label)) - Number(isPerson(a.label));

/** A bicycle or a motorcycle, with or without a rider. */
export const isTwoWheeler = (label: string): boolean => /^(bi|motor)cycle$/i.test(label);

/** The verbs of a rule's `when`: what an object does that a rule can alert on. */
export const VERBS = ['arrives', 'stays', 'leaves'] as const;
export type Verb = (typeof VERBS)[number];

export const countSchema = z.object({
  label: z.string(),
  count: z.number(),
  /** Absent for an arrival. */
  when: z.enum(VERBS).optional(),
  /** Only the pixels show it, so it is called "something". */
  isUnnamed: z.boolean().optional(),
});

/** How many of one label were seen, and the best confidence among them. */
export const sightingSchema = countSchema.extend({ confidence: z.number() });

export type Count = z.output<typeof countSchema>;
export type Sighting = z.output<typeof sightingSchema>;

/** People come first, since a lock screen cuts a subject short; then the most certain. */
export function tally(seen: readonly (Omit<Sighting, 'count'> & Partial<Count>)[]): Sighting[] {
  const sightings = new Map<string, Sighting>();
  for (const { label, confidence, when, isUnnamed, count: more = 1 } of seen) {
    const key = `${when ?? ''} ${label}`;
    const { count, confidence: best } = sightings.get(key) ?? { count: 0, confidence };
    const manner = { ...(when && { when }), ...(isUnnamed && { isUnnamed }) };
    sightings.set(key, { label, count: count + more, confidence: Math.max(best, confidence), ...manner });
  }
  return [...sightings.values()].sort((a, b) => peopleFirst(a, b) || b.confidence - a.confidence);
}

export const totalOf = (counts: readonly Count[]): number => counts.reduce((sum, { count }) => sum + count, 0);

/** Of each kind, the larger of two counts that were each taken at one time. `kinds` may keep to those of the first. */
export function mostAtOnce(a: readonly Sighting[], b: readonly Sighting[], kinds?: 'of the first'): Sighting[] {
  const byKind = (counts: readonly Sighting[]): Map<string, Sighting[]> =>
    groupBy(counts, ({ label, when = '' }) => `${when} ${kindOf(label)}`);
  const best = (counts: readonly Sighting[]): number => Math.max(...counts.map(({ confidence }) => confidence));
  const most = byKind(a);
  for (const [kind, other] of byKind(b)) {
    const own = most.get(kind);
    if (own ? (totalOf(other) - totalOf(own) || best(other) - best(own)) > 0 : !kinds) most.set(kind, other);
  }
  return tally([...most.values()].flat());
}

const DOING: Record<Verb, string> = { arrives: '', stays: ' staying', leaves: ' leaving' };

/** "2 people and a car", "a car leaving", "something taken" */
export function describeSightings(counts: readonly Count[], maxLabels = 3): string {
  // Whoever stays is one of those who came.
  const stayingOf = ({ label, when }: Count): number =>
    when ? 0 : totalOf(counts.filter((other) => other.when === 'stays' && other.label === label));
  const distinct = counts
    .map((one) => ({ ...one, count: one.count - stayingOf(one) }))
    .filter(({ count }) => count > 0);
  const phrases = distinct.map(({ label, count, when = 'arrives', isUnnamed }) =>
    isUnnamed ? `something ${when === 'leaves' ? 'taken' : 'left'}` : countOf(label, count) + DOING[when],
  );
  return listOf(phrases.length > maxLabels ? [...phrases.slice(0, maxLabels), 'more'] : phrases);
}

/** For the start of a sentence: "a car", but "something was left". */
export const describeAsSubject = (counts: readonly Count[]): string =>
  counts.every(({ isUnnamed }) => isUnnamed)
    ? describeSightings(counts).replaceAll('something', 'something was')
    : describeSightings(counts);

/** "Not a person", "Not a vehicle" */
export const notA = (label: string): string => oneLine(`Not ${countOf(kindOf(label), 1)}`, 40);
