import pluralize from 'pluralize';
import { listOf } from '../util/text.js';

/** In a rule: every upload, picture or not. */
export const ANY_UPLOAD = 'any';
/** What a change is called when no model names it. */
export const MOTION = 'motion';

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

/** Fainter ones are followed and recorded, but would only clutter a picture. */
export const isWorthShowing = ({ confidence }: { confidence: number }): boolean => confidence >= 0.3;

export interface Count {
  readonly label: string;
  readonly count: number;
}

/** How many of one label were seen, and the best confidence among them. */
export interface Sighting extends Count {
  readonly confidence: number;
}

/** People come first, since a lock screen cuts a subject short; then the most certain. */
export function tally(detections: readonly { label: string; confidence: number }[]): Sighting[] {
  const labels = [...new Set(detections.map(({ label }) => label))];
  return labels
    .map((label) => {
      const scores = detections.filter((detection) => detection.label === label).map(({ confidence }) => confidence);
      return { label, count: scores.length, confidence: Math.max(...scores) };
    })
    .sort((a, b) => Number(b.label === 'person') - Number(a.label === 'person') || b.confidence - a.confidence);
}

/** "2 people and a car" */
export function describeSightings(counts: readonly Count[], maxLabels = 3): string {
  const phrases = counts.map(({ label, count }) => countOf(label, count));
  return listOf(phrases.length > maxLabels ? [...phrases.slice(0, maxLabels), 'more'] : phrases);
}
