// Sizes and zones that hardly anything could fit.
import { crossesItself, hasNoArea } from '../../domain/polygon.js';
import type { Config } from '../configSchema.js';
import type { Problem } from '../yaml.js';

/** Someone who stands right at the camera fills less of the picture than this. */
const HUGE_SHARE = 0.75;

export function findShapeDoubts({ rules, cameras }: Config): Problem[] {
  const ofRules = rules.flatMap(({ minArea, maxArea, confidence }, index) =>
    Object.entries({
      minArea:
        minArea >= HUGE_SHARE &&
        `a box must fill ${Math.round(100 * minArea)}% of the picture, so the rule will hardly ever alert. For one hundredth, write 1%.`,
      maxArea: maxArea === 0 && 'no box is that small, so the rule never alerts.',
      confidence: confidence === 1 && 'the model is never 100% certain, so the rule never alerts.',
    }).flatMap(([key, text]) => (text ? [{ path: ['rules', index, key], text }] : [])),
  );
  const ofZones = [...cameras].flatMap(([camera, { zones }]) =>
    [...zones].flatMap(([name, corners]) => {
      const text = crossesItself(corners)
        ? 'its outline crosses itself, so part of it counts as outside. List the corners in their order around it.'
        : hasNoArea(corners) && 'its corners lie on one line, so nothing can stand in it.';
      return text ? [{ path: ['cameras', camera, 'zones', name], text }] : [];
    }),
  );
  return [...ofRules, ...ofZones];
}
