import { isVehicle } from '../domain/labels.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../util/time.js';

// Every number by which looking and tracking are tuned. A "change" runs from 0, the same pattern of pixels, to about 1,
// another pattern. A "length" is a box's longer side. An "allowance" would, by itself, make a detection someone new.

/** For people, animals and whatever else is no vehicle. */
export const LIVING = {
  /** With less change under its box, it is as it was. Low, as a slim or dim figure leaves most of its box alone. */
  leastChange: 0.15,
  /** This much change leaves no doubt that something has come. Shadows and leaves make less. */
  clearChange: 0.7,
  /** A coat turns and passes through shade. */
  colourAllowance: 0.9,
  /** How far it may go: a brisk walk. And how far off its course, once that is known: people turn at will. */
  lengthsPerSecond: { any: 1.5, offCourse: 1 },
  /** How long a moving track may be missed: enough to pass behind a tree. */
  hiddenMs: 10 * SECOND_MS,
  stationaryAfterMs: MINUTE_MS,
};

export const VEHICLE: typeof LIVING = {
  /** Glass and paint mirror the sky, so a parked car changes all day. */
  leastChange: 0.3,
  /** A car is smooth, so it changes a smooth road's pattern less than a person does. */
  clearChange: 0.4,
  colourAllowance: 0.6,
  /** About 35 km/h, and a car holds its course. */
  lengthsPerSecond: { any: 2, offCourse: 0.5 },
  /** On a road, the next car is only seconds behind. */
  hiddenMs: 3 * SECOND_MS,
  /** Even a car that creeps is a third of its length further on by then. */
  stationaryAfterMs: 5 * SECOND_MS,
};

export const numbersOf = (label: string): typeof LIVING => (isVehicle(label) ? VEHICLE : LIVING);

export const CONFIDENCE = {
  /** Fainter detections are noise. These raise no alert, but keep a track going while the model doubts it. */
  tracked: 0.12,
  /** Enough to alert with other evidence. */
  faint: 0.2,
  /** Enough by itself, for anything but a person. */
  likely: 0.4,
  /** A person's scores must add up to this, since the model makes people of pets, insects and headlights. */
  personEvidence: 0.5,
  /** Enough whatever speaks against it. */
  sure: 0.6,
};

export const TRACKING = {
  /** Under this change nothing has happened. */
  noChange: 0.07,
  /** In grey levels: a pixel that differs by more shows something else. */
  foregroundLevel: 20,
  /** Boxes that overlap this much are in one position. */
  sameIou: 0.5,
  /** "Most" of a box: with this share inside another, it is a part of that. */
  mostShare: 0.7,
  /** The detector's box of one unmoved object strays by up to this share of its size. */
  wobbleShare: 0.15,
  /** The logarithm of a ratio of lengths. Someone who comes near the camera grows fast. */
  sizeAllowance: 0.9,
  /** Beyond a step of this long, anything would be in reach. */
  longestStepSeconds: 3,
  /** Nothing can be followed across a longer gap. What moved within this time has moved "lately". */
  lostAfterMs: MINUTE_MS,
  /** The background takes in a change over this long, so that what creeps in slowly still stands out. */
  absorbMs: 30 * SECOND_MS,
  /** A box that is brighter or darker than it was by more than this factor is in glare or in the dark. */
  mostGain: 1.3,
  /** A box is empty if this share of it is like the ground beside it, and as much of that is as it was. */
  groundShare: 0.8,
  /** How like the owner's mark a detection must be. Strict, since a wrong match hides a visitor. */
  mark: { leastIou: 0.6, mostChange: 0.12 },
  /** Light changes brightness far more than hue. */
  colourWeights: { brightness: 0.5, hue: 2 },
};

export const LOOKS = {
  /** A close look costs over a third of a look at the whole still. */
  mostClose: 6,
  /** A square's side, in lengths of what it is around. The model needs some ground around a person. */
  squareLengths: 2.5,
  /** Its least side, as a share of the picture's length, or half this in a sharp picture. Enlarged more, blur is a person. */
  leastSquareShare: 0.25,
  /** The model often calls all that it is shown a person. A real one fills less of it. */
  mostFilledShare: { still: 0.6, square: 0.45 },
  /** This share of what a look finds must have moved. Seen closely, a heap of clothes is a person too. */
  leastMovedShare: 0.2,
  /** What has this share of the picture's length is near the camera. */
  largeShare: 1 / 12,
  /** Where more has moved, it is traffic, wind or light. */
  mostChangesForTurning: 3,
};

/** Bounds on a camera's stored state. */
export const LIMITS = {
  /** A full car park. */
  mostTracks: 300,
  /** What has gone is kept in case a still of it is late. */
  keepGoneMs: 15 * MINUTE_MS,
  /** What is stationary is expected back from hiding, as from under snow. Then it is forgotten without a word. */
  keepCoveredMs: 7 * DAY_MS,
};
