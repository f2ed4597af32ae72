export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Point = readonly [x: number, y: number];
export type Box = readonly [x1: number, y1: number, x2: number, y2: number];

/** One thing found, whatever model found it. Coordinates are pixels of the upright picture. */
export interface Detection {
  readonly label: string;
  /** From 0 to 1. */
  readonly confidence: number;
  readonly box: Box;
}
