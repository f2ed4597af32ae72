import type { Box, Size } from '../../domain/detection.js';

/** The share of a tile that its neighbour also covers. */
const OVERLAP = 0.3;
/** A box this near a tile's edge, as a share of the tile, may go on beyond it. */
const EDGE = 0.01;

/** `across` x `across` overlapping regions of whole pixels that cover the picture. */
export function tilesOver({ width, height }: Size, across: number): Box[] {
  const share = 1 / (across - (across - 1) * OVERLAP);
  const spans = (length: number): [number, number][] =>
    Array.from({ length: across }, (_, index) => {
      const start = index * (1 - OVERLAP) * share * length;
      return [Math.floor(start), Math.min(length, Math.ceil(start + share * length))];
    });
  return spans(height).flatMap(([top, bottom]) => spans(width).map(([left, right]): Box => [left, top, right, bottom]));
}

/** Whether a box touches an edge of the tile that is not an edge of the picture. */
export function isCutBy([left, top, right, bottom]: Box, [x1, y1, x2, y2]: Box, picture: Size): boolean {
  const margin = EDGE * Math.max(right - left, bottom - top);
  return (
    (left > 0 && x1 < left + margin) ||
    (top > 0 && y1 < top + margin) ||
    (right < picture.width && x2 > right - margin) ||
    (bottom < picture.height && y2 > bottom - margin)
  );
}
