import pluralize from 'pluralize';
import { listOf } from '../util/text.js';

/** In a rule: every upload, picture or not. */
export const ANY_UPLOAD = 'any';

const GROUPS: ReadonlyMap<string, readonly string[]> = new Map([
  ['vehicle', ['car', 'truck', 'bus', 'motorcycle', 'bicycle']],
  ['animal', ['bird', 'cat', 'dog', 'horse', 'sheep', 'cow', 'elephant', 'bear', 'zebra', 'giraffe']],
]);

export function isWanted(label: string, wantedLabels: readonly string[]): boolean {
  const lowered = label.toLowerCase();
  return wantedLabels.some(
    (wanted) => wanted === ANY_UPLOAD || wanted === lowered || GROUPS.get(wanted)?.includes(lowered),
  );
}

/** "a car", "an umbrella", "2 people" */
export function countOf(label: string, count: number): string {
  const noun = label.replaceAll('_', ' ');
  if (count !== 1) return `${count} ${pluralize(noun)}`;
  if (noun === 'skis' || noun === 'scissors') return noun;
  return `${/^(?!uni|eu)[aeiou]/i.test(noun) ? 'an' : 'a'} ${noun}`;
}

/** How many of one label were seen, and the best confidence among them. */
export interface Sighting {
  readonly label: string;
  readonly count: number;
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
export function describeSightings(sightings: readonly Sighting[], maxLabels = 3): string {
  const phrases = sightings.map(({ label, count }) => countOf(label, count));
  return listOf(phrases.length > maxLabels ? [...phrases.slice(0, maxLabels), 'more'] : phrases);
}
