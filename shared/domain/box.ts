import type { Box, Point, Size } from './detection.js';

export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

export const sizeOf = ([x1, y1, x2, y2]: Box): Size => ({ width: Math.max(0, x2 - x1), height: Math.max(0, y2 - y1) });

export const areaOf = (box: Box): number => Math.max(0, box[2] - box[0]) * Math.max(0, box[3] - box[1]);

/** The longer side. */
export const lengthOf = ([x1, y1, x2, y2]: Box): number => Math.max(x2 - x1, y2 - y1);

export const centreOf = ([x1, y1, x2, y2]: Box): Point => [(x1 + x2) / 2, (y1 + y2) / 2];

export const wholeOf = ({ width, height }: Size): Box => [0, 0, width, height];

export function boxAround(centreX: number, centreY: number, width: number, height: number): Box {
  return [centreX - width / 2, centreY - height / 2, centreX + width / 2, centreY + height / 2];
}

export function scaleBox([x1, y1, x2, y2]: Box, scaleX: number, scaleY = scaleX): Box {
  return [x1 * scaleX, y1 * scaleY, x2 * scaleX, y2 * scaleY];
}

/** For a box in shares of the picture: to a small part of a pixel, which keeps it short where it is stored. */
export function roundBox([x1, y1, x2, y2]: Box): Box {
  const round = (share: number): number => Math.round(share * 1e5) / 1e5;
  return [round(x1), round(y1), round(x2), round(y2)];
}

export function clipBox([x1, y1, x2, y2]: Box, { width, height }: Size): Box {
  return [clamp(x1, 0, width), clamp(y1, 0, height), clamp(x2, 0, width), clamp(y2, 0, height)];
}

export function sharedArea(a: Box, b: Box): number {
  const width = Math.min(a[2], b[2]) - Math.max(a[0], b[0]);
  const height = Math.min(a[3], b[3]) - Math.max(a[1], b[1]);
  return width > 0 && height > 0 ? width * height : 0;
}

export const isInBox = (x: number, y: number, box: Box): boolean =>
  x >= box[0] && x < box[2] && y >= box[1] && y < box[3];

/** For a box in shares of the picture: whether it may show only part of a thing. */
export const touchesEdge = ([x1, y1, x2, y2]: Box): boolean => Math.min(x1, y1, 1 - x2, 1 - y2) < 0.01;

/** Intersection over union. */
export function iou(a: Box, b: Box): number {
  const shared = sharedArea(a, b);
  return shared === 0 ? 0 : shared / (areaOf(a) + areaOf(b) - shared);
}

/** The least box that holds them all. */
export const enclosing = (boxes: readonly Box[]): Box =>
  boxes.reduce((a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])]);

/** How well a still shows an object: surely, large and whole. Its box is in shares of the picture. */
export const clarityOf = ({ confidence, box }: { confidence: number; box: Box }): number =>
  confidence * Math.sqrt(areaOf(box)) * (touchesEdge(box) ? 0.5 : 1);
