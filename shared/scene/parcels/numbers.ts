import { MINUTE_MS, SECOND_MS } from '../../util/time.js';

/** For what a visit has left or taken, which the model has no name for. */
export const PARCEL = {
  /** In cells. Anything smaller is a leaf, or a slip of the camera. */
  leastCells: 30,
  /** It fills this share of its box, as a door's edge and a hose do not. */
  leastFill: 0.3,
  /** Its longer side over its shorter. What is slim and upright is a person, a door or a blind. */
  mostAspect: { lying: 4, upright: 2 },
  /** Of the length of whoever came near it: from a shoe box to what two arms can hold. */
  lengthShare: { least: 0.1, most: 1 },
  /** In their lengths: an arm, and a step between two stills. */
  reachLengths: 0.3,
  /** With this share under a person, an animal or a vehicle, it is a part of that. */
  occupiedShare: 0.3,
  /** The ground does not show through it, and is as it was around it. */
  mostLikeness: 0.9,
  leastLikenessAround: 0.9,
  /** Its outline is this much sharper with it than without. */
  outlineMultiple: 1.5,
  /** It looks the same from still to still, as nothing does that breathes. */
  leastSameness: 0.9,
  /** It has lain so for this long, with nobody in view. A camera's clip goes on for little longer. */
  stillMs: 10 * SECOND_MS,
  /** After a longer gap between stills the light is another, and the view from before proves nothing. */
  longGapMs: 30 * MINUTE_MS,
  /** On a pavement that is never empty, it is told once nobody has come near it for this long. */
  aloneMs: 5 * MINUTE_MS,
  /** Of the people of one visit. A bound on the size of a camera's state. */
  mostSightings: 200,
};
