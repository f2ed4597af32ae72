import type { Box, Point } from './detection.js';

export type Polygon = readonly Point[];
export type ZoneTest = 'bottom-centre' | 'overlap';

/** Far below a pixel, far above rounding error. */
const EDGE_WIDTH = 1e-9;

/** The bottom centre is where a thing stands. Edges count as inside. */
export function isInZone([x1, y1, x2, y2]: Box, zone: Polygon, test: ZoneTest): boolean {
  if (test === 'bottom-centre') return contains(zone, [(x1 + x2) / 2, y2]);
  const outline: Polygon = [
    [x1, y1],
    [x2, y1],
    [x2, y2],
    [x1, y2],
  ];
  return (
    outline.some((corner) => contains(zone, corner)) ||
    zone.some((corner) => contains(outline, corner)) ||
    edgesOf(zone).some((edge) => edgesOf(outline).some((side) => straddles(edge, side) && straddles(side, edge)))
  );
}

export function crossesItself(polygon: Polygon): boolean {
  const edges = edgesOf(polygon);
  return edges.some((edge) => edges.some((other) => straddles(edge, other) && straddles(other, edge)));
}

export function hasNoArea(polygon: Polygon): boolean {
  const twiceArea = edgesOf(polygon).reduce((sum, edge) => sum + sideOf(edge, [0, 0]), 0);
  return Math.abs(twiceArea) <= EDGE_WIDTH;
}

type Edge = readonly [Point, Point];

const edgesOf = (polygon: Polygon): Edge[] => polygon.map((corner, index) => [polygon.at(index - 1) ?? corner, corner]);

/** Positive on one side of the edge's line, negative on the other. */
const sideOf = ([[ax, ay], [bx, by]]: Edge, [x, y]: Point): number => (bx - ax) * (y - ay) - (by - ay) * (x - ax);

const straddles = (edge: Edge, [a, b]: Edge): boolean => sideOf(edge, a) * sideOf(edge, b) < 0;

function contains(polygon: Polygon, point: Point): boolean {
  const [x, y] = point;
  const isBetween = (value: number, a: number, b: number): boolean =>
    value >= Math.min(a, b) - EDGE_WIDTH && value <= Math.max(a, b) + EDGE_WIDTH;
  let isInside = false;
  for (const edge of edgesOf(polygon)) {
    const [[ax, ay], [bx, by]] = edge;
    if (Math.abs(sideOf(edge, point)) <= EDGE_WIDTH && isBetween(x, ax, bx) && isBetween(y, ay, by)) return true;
    if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) isInside = !isInside;
  }
  return isInside;
}
