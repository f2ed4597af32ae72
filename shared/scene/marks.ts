import { z } from 'zod';
import { iou } from '../domain/box.js';
import type { Box, Detection } from '../domain/detection.js';
import { kindOf } from '../domain/labels.js';
import { likenessTo, patchOf } from '../picture/change/likeness.js';
import type { ColourView } from '../picture/change/view.js';
import { shortHash } from '../util/hash.js';
import { blendColours, colourDistance, coloursOf } from './colours.js';
import { LIVING, TRACKING } from './numbers.js';
import { boxSchema, bytesSchema } from './stored.js';

/** The owner's word that what the model finds at one place, with one appearance, is not what it says. */
export const markSchema = z.object({
  id: z.string(),
  label: z.string(),
  box: boxSchema,
  patch: bytesSchema,
  colours: z.array(z.number()),
  /** When its still was taken. */
  atMs: z.number(),
  /** A tiny JPEG by which the owner knows it, since a mark outlasts its event. */
  picture: z.string(),
});
export type Mark = z.output<typeof markSchema>;

export const appearanceOf = (box: Box, view: ColourView): Pick<Mark, 'box' | 'patch' | 'colours'> => ({
  box,
  patch: patchOf(view, box),
  colours: blendColours(coloursOf(box, view, view, 1)),
});

/** Place, pattern and colour must all agree, so that someone real who stands there is no match. */
export function fitsMark({ label, box }: Detection, mark: Mark, view: ColourView): boolean {
  const { leastIou, mostChange } = TRACKING.mark;
  return (
    kindOf(label) === kindOf(mark.label) &&
    iou(box, mark.box) >= leastIou &&
    1 - likenessTo(mark.patch, view, mark.box) <= mostChange &&
    colourDistance(appearanceOf(mark.box, view).colours, mark.colours) <= LIVING.colourAllowance / 2
  );
}

export const markIdOf = (eventId: string, box: Box): string => shortHash(eventId, box.join());
