export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Point = readonly [x: number, y: number];
export type Box = readonly [x1: number, y1: number, x2: number, y2: number];
export type Keypoint = readonly [x: number, y: number, confidence: number];

/** A bitmap, row by row and 1 where the thing is, stretched over `box`. */
export interface Mask extends Size {
  readonly data: Uint8Array;
  readonly box: Box;
}

/** One thing found, whatever model found it. Coordinates are pixels of the upright picture. */
export interface Detection {
  readonly label: string;
  /** From 0 to 1. */
  readonly confidence: number;
  /** A classifier's box is the whole picture. */
  readonly box: Box;
  /** From a pose model. */
  readonly keypoints?: readonly Keypoint[];
  /** From a segmentation model. */
  readonly mask?: Mask;
  /** From an oriented-box model. `box` then encloses these four. */
  readonly corners?: readonly Point[];
  /** What the model scored for it in another look at the same still. */
  readonly otherConfidence?: number;
  /** From a turned look: how far clockwise the picture was turned for the model to find it. `box` is turned back. */
  readonly turnDegrees?: number;
  /** No model found it: it is a parcel by the pixels alone, and its confidence says nothing. */
  readonly isUnnamed?: boolean;
}
