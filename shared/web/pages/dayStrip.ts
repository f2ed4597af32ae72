import { html } from 'hono/html';
import { hasPerson } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import type { VisitSummary } from '../../storage/formats.js';
import { uniqueBy } from '../../util/lists.js';
import { foldName, isSameName } from '../../util/names.js';
import type { Timeline } from '../visits.js';
import type { Markup } from './layout.js';
import { timeOfDay, visitTitleOf } from './phrases.js';

const MAX_ROWS = 16;
/** As a percentage of the day: even the briefest visit can be seen and hit. */
const LEAST_WIDTH = 1.2;

/** A row for each camera, and those with visits before others if there are too many. A mark leads to its card if that is among `onPage`, or else to the visit. */
export function dayStrip(
  { fromMs, untilMs, visits }: Timeline['day'],
  onPage: readonly VisitSummary[],
  { cameras: all, setup: { timezone } }: Timeline['site'],
): Markup | undefined {
  if (all.length + visits.length === 0) return undefined;
  const percentAt = (timeMs: number): number => (100 * (timeMs - fromMs)) / (untilMs - fromMs);
  const mark = (visit: VisitSummary): Markup => {
    const { id, startMs, endMs, bestStill, sightings } = visit;
    const name = `${visitTitleOf(visit)}, ${timeOfDay(startMs, timezone)}`;
    const left = Math.min(percentAt(startMs), 100 - LEAST_WIDTH);
    // The policy allows no inline style, so marks are placed by SVG's attributes.
    return html`<a href="${onPage.some((other) => other.id === id) ? `#visit-${id}` : paths.event(bestStill)}" aria-label="${name}"><title>${name}</title>
      <rect class="${hasPerson(sightings) ? 'person' : 'other'}" x="${left.toFixed(2)}%" width="${Math.max(LEAST_WIDTH, percentAt(endMs) - left).toFixed(2)}%" height="100%" rx="2" /></a>`;
  };
  const names = uniqueBy([...visits.map(({ camera }) => camera), ...all.map(({ name }) => name)], foldName);
  const cameras = names.slice(0, MAX_ROWS).sort(new Intl.Collator('en', { numeric: true }).compare);
  return html`<section class="strip" aria-label="When visits happened">
    ${cameras.map(
      (camera) =>
        html`<bdi>${camera}</bdi><svg role="group" aria-label="${camera}">${visits
          .filter((visit) => isSameName(visit.camera, camera))
          .reverse()
          .map(mark)}</svg>`,
    )}
    <span></span><span class="hours" aria-hidden="true">${['0', '6', '12', '18', '24'].map((hour) => html`<span>${hour}</span>`)}</span>
  </section>`;
}
