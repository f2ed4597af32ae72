import { isVehicle } from '../domain/labels.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../util/time.js';

// Every number of the tracker. A "change" runs from 0, the same pattern of pixels, to about 1, another pattern. A
// "length" is the longer side of a thing's box. An allowance is what would, by itself, make a detection someone new.

/** For people, animals and whatever else is no vehicle. */
export const LIVING = {
  /** A coat turns and passes through shade. */
  colourAllowance: 0.9,
  /** A statue's look does not change at all, so a little is enough to tell a visitor who stands in its place. */
  lookAllowance: 0.15,
  /** How far it may go in a second, in lengths: a brisk walk. */
  lengthsPerSecond: 1.5,
  /** The same once its course is known, measured from that course. People turn at will. */
  turnLengthsPerSecond: 1.2,
  /** Long enough to pass behind a tree, and for the detector to miss a few stills. */
  hiddenMs: 10 * SECOND_MS,
  /** The same for one that walked out of the picture. Whoever comes in later is more likely someone else. */
  outsideMs: 4 * SECOND_MS,
  /** What has not stirred for this long may be a statue, and someone who steps from it is someone new. */
  restMs: 2 * MINUTE_MS,
  /** What has stood this long is expected back when something has hidden it. */
  fixtureAfterMs: MINUTE_MS,
  /** The share of the change around a box that is put down to light. Only half, as a missed person is the worst. */
  lightShare: 0.5,
  /** With less change under its box, it was there before. Low, as a slim or dim figure leaves most of its box as it was. */
  leastChange: 0.15,
  /** With this much change under it a faint detection counts. Shadows and leaves are often called a faint person. */
  plainChange: 0.7,
};

const VEHICLE: typeof LIVING = {
  /** Paint keeps its colour. */
  colourAllowance: 0.6,
  /** Glass and paint mirror the sky, so a parked car's look changes all day. */
  lookAllowance: 0.3,
  /** About 50 km/h. */
  lengthsPerSecond: 3,
  /** A car holds its course. */
  turnLengthsPerSecond: 0.5,
  /** On a road, the next car is only seconds behind. */
  hiddenMs: 3 * SECOND_MS,
  /** A car that drove out of the picture does not turn round. */
  outsideMs: SECOND_MS,
  /** A car drives off after any time. */
  restMs: Infinity,
  fixtureAfterMs: 0,
  /** All of it, or every dusk would bring parked cars. */
  lightShare: 1,
  /** A car fills its box, and less is only the sky in its glass. */
  leastChange: 0.3,
  /** A car is smooth, so it changes a smooth road's pattern less than a person does. */
  plainChange: 0.4,
};

export const ANY_THING = {
  confidence: {
    /** Fainter detections are noise. These raise no alert, but keep hold of a thing while the model doubts it. */
    followed: 0.12,
    /** Enough to alert where the pixels show that something has come. */
    plain: 0.2,
    /** Enough to alert anywhere. */
    sure: 0.4,
    /** What a bicycle or motorcycle needs beside a person. The model makes one of legs and their shadow. */
    ridden: 0.6,
  },
  /** Under this nothing has happened, and the costly measures are skipped. */
  noChange: 0.07,
  /** In pixels of the view. The pattern under a shorter box is too coarse to vouch for a faint detection. */
  plainLength: 16,
  /** When the whole view has changed this much, as when infrared comes on, the pixels vouch for nothing. */
  upheavalChange: 0.25,
  /** In grey levels: a pixel that differs from the backdrop by this much belongs to the thing. */
  foregroundLevel: 20,
  /** The logarithm of a ratio of lengths. Nearly twice the size is another thing. */
  sizeAllowance: 0.6,
  /** In lengths: how far off a box may be with no time gone by, since the detector boxes now all and now half. */
  slackLengths: 1,
  /** A step counts as no shorter and no longer than this. Beyond, anything is in reach and distance tells nothing. */
  stepSeconds: { least: 0.5, most: 3 },
  /** A thing may speed up by half. */
  onwardShare: 1.5,
  /** The cost of a thing that the model was never sure of, so that a detection goes to a real one first. */
  doubtCost: 0.5,
  /** Nobody can be followed across a longer gap between stills. */
  unwatchedMs: MINUTE_MS,
  /** Heartbeats come sooner than this. After such a gap, a visitor in the same pose must also match to the pixel. */
  longGapMs: 30 * MINUTE_MS,
  /** Boxes that overlap this much are in one place, and by this much are one thing under two labels. */
  samePlaceIou: 0.5,
  twinIou: 0.7,
  /** A box with this share inside another is a part of that thing. */
  partShare: 0.7,
  /** A thing is news this long after it stirred, so that the detector has several stills to become sure of it. */
  newsForMs: MINUTE_MS,
  /** Motion after this long without any is an arrival. For this long after a thing stirs, no still is skipped lightly. */
  calmMs: 10 * SECOND_MS,
  /** The backdrop takes in a change over this long, so that what creeps in slowly still stands out. */
  absorbMs: 30 * SECOND_MS,
  /** One odd still is glare. A place must look otherwise this often and this long before its thing is forgotten. */
  goneAfter: { stills: 2, ms: 5 * MINUTE_MS },
  /** A thing that cannot be made out for a whole day, in any light, has gone. */
  unseenMs: DAY_MS,
  /** What has gone is kept a while, in case a still of it is late. */
  keepGoneMs: 15 * MINUTE_MS,
  /** A full car park, and a bound on the size of a camera's state. */
  mostThings: 300,
  /** Only the latest things keep how their place looked before, which would else be a third of that size. */
  mostEmptyPatches: 30,
  /** How like one of the owner's marks a detection must be. Strict, since a wrong match hides a visitor. */
  mark: { leastIou: 0.6, lookAllowance: 0.12, colourAllowance: 0.5 },
  /** Light changes brightness far more than hue. */
  colourWeights: { brightness: 0.5, hue: 2 },
};

export const numbersOf = (label: string): typeof LIVING => (isVehicle(label) ? VEHICLE : LIVING);
