import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Box, Point } from '../../../shared/domain/detection.js';
import { isInZone, type Polygon } from '../../../shared/domain/polygon.js';

const share = fc.nat(20).map((step) => step / 20);
const points = fc.tuple(share, share);
const polygons = fc.array(points, { minLength: 3, maxLength: 8 });
const boxes = fc
  .tuple(points, points)
  .map(([[a, b], [c, d]]): Box => [Math.min(a, c), Math.min(b, d), Math.max(a, c), Math.max(b, d)]);
const standingAt = ([x, y]: Point): Box => [x - 0.1, y - 0.2, x + 0.1, y];
const cornersOf = ([x1, y1, x2, y2]: Box): Polygon => [
  [x1, y1],
  [x2, y1],
  [x2, y2],
  [x1, y2],
];

describe('a zone', () => {
  it('holds every point of its own edges', () => {
    fc.assert(
      fc.property(polygons, share, (zone, along) => {
        const [[ax, ay], [bx, by]] = zone as unknown as [Point, Point];
        expect(isInZone(standingAt([ax + along * (bx - ax), ay + along * (by - ay)]), zone, 'bottom-centre')).toBe(
          true,
        );
      }),
    );
  });

  it('is the same drawn either way round, and overlaps whatever stands in it', () => {
    fc.assert(
      fc.property(polygons, boxes, (zone, box) => {
        const stands = isInZone(box, zone, 'bottom-centre');
        expect(isInZone(box, zone.toReversed(), 'bottom-centre')).toBe(stands);
        expect(!stands || isInZone(box, zone, 'overlap')).toBe(true);
      }),
    );
  });

  it('that is a rectangle agrees with plain comparisons', () => {
    fc.assert(
      fc.property(boxes, boxes, points, (zone, box, [x, y]) => {
        const [left, top, right, bottom] = zone;
        expect(isInZone(standingAt([x, y]), cornersOf(zone), 'bottom-centre')).toBe(
          x >= left && x <= right && y >= top && y <= bottom,
        );
        expect(isInZone(box, cornersOf(zone), 'overlap')).toBe(
          box[0] <= right && box[2] >= left && box[1] <= bottom && box[3] >= top,
        );
      }),
    );
  });

  it('that is concave leaves out its hollow', () => {
    const horseshoe: Polygon = [
      [0, 0],
      [0.2, 0],
      [0.2, 0.8],
      [0.8, 0.8],
      [0.8, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ];
    expect(isInZone([0.4, 0.2, 0.6, 0.6], horseshoe, 'overlap')).toBe(false);
  });
});
