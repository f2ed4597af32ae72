import { isVehicle } from '../domain/labels.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../util/time.js';

// The numbers by which the tracker is tuned. A "change" runs from 0, the same pattern of pixels, to about 1, another pattern. A
// "length" is the longer side of a thing's box. An "allowance" is what would, by itself, make a detection someone new.
// The "view" is the small copy of a still on which all is measured, and a "patch" a grey thumbnail of one box in it.
// A clear change under a faint detection "confirms" it.

/** For people, animals and whatever else is no vehicle. */
export const LIVING = {
  /** A coat turns and passes through shade. */
  colourAllowance: 0.9,
  /** A statue's appearance does not change at all, so a little is enough to tell a visitor who stands in its place. */
  appearanceAllowance: 0.15,
  /** How far it may go in a second, in lengths: a brisk walk. */
  lengthsPerSecond: 1.5,
  /** The same once its course is known, measured from that course. People turn at will. */
  offCourseLengthsPerSecond: 1.2,
  /** Long enough to pass behind a tree, and for the detector to miss a few stills. */
  hiddenMs: 10 * SECOND_MS,
  /** The same for one that walked out of the picture. Whoever comes in later is more likely someone else. */
  outsideMs: 4 * SECOND_MS,
  /**
   * One who vanished within the picture this lately is handed to a leftover detection, at up to this cost: they stoop.
   * `mostMissedMs` bounds the time from the first to the last of the stills that have missed them.
   */
  handOver: { withinMs: 5 * SECOND_MS, mostMissedMs: Infinity, mostCost: 1.5 },
  /** What has not moved for this long may be a statue, and someone who steps from it is someone new. */
  statueAfterMs: 2 * MINUTE_MS,
  /** What has not moved for this long stands, and is expected back when something has hidden it. */
  standsAfterMs: MINUTE_MS,
  /** The share of the change around a box that is put down to light. Only half, as a missed person is the worst. */
  lightShare: 0.5,
  /** With less change under its box, it was there before. Low, as a slim or dim figure leaves most of its box as it was. */
  leastChange: 0.15,
  /** This much change under it confirms a faint detection. Shadows and leaves are often called a faint person. */
  clearChange: 0.7,
};

const VEHICLE: typeof LIVING = {
  /** Paint keeps its colour. */
  colourAllowance: 0.6,
  /** Glass and paint mirror the sky, so a parked car's appearance changes all day. */
  appearanceAllowance: 0.3,
  /** About 50 km/h. */
  lengthsPerSecond: 3,
  /** A car holds its course. */
  offCourseLengthsPerSecond: 0.5,
  /** On a road, the next car is only seconds behind. */
  hiddenMs: 3 * SECOND_MS,
  /** A car that drove out of the picture does not turn round. */
  outsideMs: SECOND_MS,
  /** Only one that looks just the same, and that a single still has missed. On a road, the next car is near. */
  handOver: { withinMs: 10 * SECOND_MS, mostMissedMs: 0, mostCost: 0.7 },
  /** A car drives off after any time. */
  statueAfterMs: Infinity,
  /** Even a car that creeps is a third of its length further on by then. */
  standsAfterMs: 5 * SECOND_MS,
  /** All of it, or every dusk would bring parked cars. */
  lightShare: 1,
  /** A car fills its box, and less is only the sky in its glass. */
  leastChange: 0.3,
  /** A car is smooth, so it changes a smooth road's pattern less than a person does. */
  clearChange: 0.4,
};

export const ANY_THING = {
  confidence: {
    /** Fainter detections are noise. These raise no alert, but keep hold of a thing while the model doubts it. */
    tracked: 0.12,
    /** Enough to alert where the pixels show that something has come. */
    ifConfirmed: 0.2,
    /** Enough to alert anywhere. */
    sure: 0.4,
    /** Needed of the best of many tries, which is more often wrong: of six turns, or of all stills of a thing that stands. */
    verySure: 0.5,
    /** Needed where the model often errs: a bicycle made of legs, a person made of clutter, a cat made of a person. */
    beyondDoubt: 0.6,
  },
  secondLook: {
    /** A change is large if it has this share of the picture's length. In a smaller one, the model finds nobody. */
    leastLengthShare: 0.04,
    /** This share of a person's box must have moved. At some turn, a heap of clothes is a person too. */
    leastMovedShare: 0.2,
  },
  /** Under this nothing has happened, and the costly measures are skipped. */
  noChange: 0.07,
  /** Under this, a place is more like what it was than unlike it. */
  halfChange: 0.5,
  /** In pixels of the view. The pattern under a shorter box is too coarse to confirm a faint detection. */
  clearLength: 16,
  /** When the whole view has changed this much, as when infrared comes on, the pixels confirm nothing. */
  upheavalChange: 0.25,
  /** In grey levels: a pixel that differs from the background by this much belongs to the thing. */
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
  /** Nobody can be tracked across a longer gap between stills. */
  unwatchedMs: MINUTE_MS,
  /** Heartbeats come sooner than this. After such a gap, a visitor in the same pose must also match to the pixel. */
  longGapMs: 30 * MINUTE_MS,
  /** A thing has shifted if its appearance has changed this many times as much as its surroundings. Light changes both. */
  shiftMultiple: 4,
  /** Boxes that overlap this much are in one place, and by this much are one thing under two labels. */
  samePlaceIou: 0.5,
  twinIou: 0.7,
  /** Boxes that share this much of the smaller overlap. One that has grown more than this is another thing in front. */
  overlapping: { leastShare: 0.3, mostGrowth: 2 },
  /** Shares of the colour allowance: for a box of which half may be another's, for much the same colours, and the very same. */
  colourShares: { mixed: 2, alike: 0.6, same: 0.25 },
  /** A box with this share of the picture's width or height is large. A pet seldom is, and a person near the camera is. */
  largeShare: 0.33,
  /** A box with this share inside another is a part of that thing. */
  partShare: 0.7,
  /** A standing thing is known by one side of its box, if nearly all of that is within so many grey levels of what it was. */
  side: { share: 0.33, leastSame: 0.9, levels: 12 },
  /** The detector's box of one unmoved thing strays by up to this share of its size. */
  wobbleShare: 0.15,
  /** A thing has moved "lately" for this long, so that the detector has several stills to become sure of it. */
  latelyMs: MINUTE_MS,
  /** A thing is still "moving" this long after it last did. Motion after so long without any is an arrival. */
  calmMs: 10 * SECOND_MS,
  /** The background takes in a change over this long, so that what creeps in slowly still stands out. */
  absorbMs: 30 * SECOND_MS,
  /** What shows that a place is empty. */
  emptyPlace: {
    /** From how it looked before the thing came. Where that is not known, the shares of cells below decide. */
    mostChange: 0.14,
    /** As they were, beside the box: for what was on its way, for a box whose corners are as they were too, and for any. */
    beside: { moving: 0.6, most: 0.75, all: 0.85 },
    /** As they were, in the box. A car leaves about half of its box to the ground, and more is a part of the car. */
    inside: { least: 0.4, most: 0.72 },
    /** In the box, and like the ground beside it. */
    leastGround: 0.8,
  },
  /** A still with less than this share of the detail that it had is misted, and may show a car as ground. */
  leastDetailShare: 0.5,
  /** A place that is brighter or darker by more than this, or a whole still that is, is in glare or in the dark. */
  mostGain: { place: 1.25, whole: 1.5 },
  /** What moved behind something, and has not come out in this long, has gone. A bus waits less at its stop. */
  behindMs: 2 * MINUTE_MS,
  /** What stands is expected back from hiding for this long, as from under snow. Then it is forgotten without a word. */
  keepHiddenMs: 7 * DAY_MS,
  /** What has gone is kept a while, in case a still of it is late. */
  keepGoneMs: 15 * MINUTE_MS,
  /** A full car park, and a bound on the size of a camera's state. */
  mostThings: 300,
  /** Three minutes at a still a second, which is longer than stills are late. */
  mostStillTimes: 180,
  /** Only the latest things keep a patch of their empty place, since those would else be a third of the state. */
  mostEmptyPatches: 30,
  /** How like something that the owner has marked as a false alert a detection must be. Strict, since a wrong match hides a visitor. */
  mark: { leastIou: 0.6, appearanceAllowance: 0.12, colourAllowance: 0.5 },
  /** Light changes brightness far more than hue. */
  colourWeights: { brightness: 0.5, hue: 2 },
};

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
  /** On a pavement that is never empty, it is told once nobody has come near it for this long. */
  aloneMs: 5 * MINUTE_MS,
  /** Of the people of one visit. A bound on the size of a camera's state. */
  mostSightings: 200,
};

export const numbersOf = (label: string): typeof LIVING => (isVehicle(label) ? VEHICLE : LIVING);
