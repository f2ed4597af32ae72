import { centreOf, sizeOf } from '../../domain/box.js';
import type { Box, Point } from '../../domain/detection.js';
import { type Letterbox, pointToPicture } from '../geometry/letterbox.js';
import { byConfidence, MAX_DETECTIONS } from '../geometry/nms.js';
import type { Candidate } from '../layouts/layout.js';

// The one extra value is an angle in radians, by which the box is turned about its centre.

/** Corners in Ultralytics' order, with the longer side as the width, and the upright box around them. */
export function orientedShapeOf({ box, extra }: Candidate, frame: Letterbox): { box: Box; corners: Point[] } {
  const [x, y] = centreOf(box);
  const { width, height } = sizeOf(box);
  const turn = extra(0) + (width > height ? 0 : Math.PI / 2);
  const angle = turn - Math.PI * Math.floor(turn / Math.PI);
  const [along, across] = [Math.max(width, height) / 2, Math.min(width, height) / 2];
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const corner = (u: number, v: number): Point => pointToPicture([x + u * cos - v * sin, y + u * sin + v * cos], frame);

  const corners = [corner(along, across), corner(along, -across), corner(-along, -across), corner(-along, across)];
  const [xs, ys] = [corners.map((point) => point[0]), corners.map((point) => point[1])];
  return { corners, box: [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] };
}

/** As Ultralytics does it: a box goes if it overlaps any better one, even one that went itself. */
export function suppressOriented(candidates: readonly Candidate[], maxIou: number): Candidate[] {
  const ranked = candidates.toSorted(byConfidence).map((candidate) => ({ candidate, blob: toGaussian(candidate) }));
  const kept: Candidate[] = [];
  for (const [rank, { candidate, blob }] of ranked.entries()) {
    if (kept.length === MAX_DETECTIONS) break;
    const isCovered = ranked.some(
      (better, index) =>
        index < rank && better.candidate.label === candidate.label && probabilisticIou(better.blob, blob) >= maxIou,
    );
    if (!isCovered) kept.push(candidate);
  }
  return kept;
}

/** A mean, and a covariance matrix [[a, c], [c, b]]. */
type Gaussian = Record<'x' | 'y' | 'a' | 'b' | 'c', number>;

function toGaussian({ box, extra }: Candidate): Gaussian {
  const [x, y] = centreOf(box);
  const { width, height } = sizeOf(box);
  const [along, across] = [width ** 2 / 12, height ** 2 / 12];
  const [cos, sin] = [Math.cos(extra(0)), Math.sin(extra(0))];
  return {
    x,
    y,
    a: along * cos ** 2 + across * sin ** 2,
    b: along * sin ** 2 + across * cos ** 2,
    c: (along - across) * cos * sin,
  };
}

/** One minus the Hellinger distance (Llerena et al. 2021). */
function probabilisticIou(p: Gaussian, q: Gaussian): number {
  const [dx, dy, a, b, c] = [p.x - q.x, p.y - q.y, p.a + q.a, p.b + q.b, p.c + q.c];
  const determinant = a * b - c * c;
  const offset = (a * dy * dy + b * dx * dx - 2 * c * dx * dy) / (4 * determinant);
  const spread = Math.log(determinant / (4 * Math.sqrt((p.a * p.b - p.c ** 2) * (q.a * q.b - q.c ** 2)))) / 2;
  return 1 - Math.sqrt(1 - Math.exp(-Math.max(0, offset + spread)));
}
