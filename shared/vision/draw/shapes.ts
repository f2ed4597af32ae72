import { enclosing } from '../../domain/box.js';
import type { Box, Detection, Keypoint, Mask, Point } from '../../domain/detection.js';

const MIN_KEYPOINT_CONFIDENCE = 0.5;

/** Chains of COCO's 17 keypoints: face, arms, legs, and the body's two sides. */
const HUMAN_LIMBS = [
  [3, 1, 0, 2, 4],
  [9, 7, 5, 6, 8, 10],
  [15, 13, 11, 12, 14, 16],
  [5, 11],
  [6, 12],
];
const HUMAN_KEYPOINT_COUNT = 17;

/** SVG for a detection's mask, outline and skeleton, in pixels of the picture. */
export function drawShapes(
  { box: [x1, y1, x2, y2], corners, mask, keypoints }: Detection,
  colour: string,
  lineWidth: number,
): string {
  const outline: readonly Point[] = corners ?? [
    [x1, y1],
    [x2, y1],
    [x2, y2],
    [x1, y2],
  ];
  return [
    mask && drawMask(mask, colour),
    stroke(`M${outline.join(' ')}Z`, colour, lineWidth),
    keypoints && drawSkeleton(keypoints, colour, lineWidth),
  ].join('');
}

/** All that `drawShapes` may touch. Keypoints and corners can lie outside the box. */
export function extentOf({ box, corners = [], keypoints = [], mask }: Detection, lineWidth: number): Box {
  const points = [...corners, ...keypoints].map(([x, y]): Box => [x, y, x, y]);
  const [x1, y1, x2, y2] = enclosing([box, mask?.box ?? box, ...points]);
  return [x1 - lineWidth, y1 - lineWidth, x2 + lineWidth, y2 + lineWidth];
}

function stroke(path: string, colour: string, width: number): string {
  return `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-linejoin="round" stroke-linecap="round"/>`;
}

function drawSkeleton(keypoints: readonly Keypoint[], colour: string, lineWidth: number): string {
  const points = keypoints.map(([x, y, confidence]) =>
    confidence >= MIN_KEYPOINT_CONFIDENCE ? `${x},${y}` : undefined,
  );
  const bones = (points.length === HUMAN_KEYPOINT_COUNT ? HUMAN_LIMBS : []).flatMap((chain) =>
    chain.map((joint, index) => [points[chain[index - 1] ?? -1], points[joint]]).filter((ends) => ends.every(Boolean)),
  );
  return (
    stroke(bones.map((ends) => `M${ends.join(' ')}`).join(''), colour, lineWidth) +
    stroke(points.map((point) => (point ? `M${point}h0` : '')).join(''), '#fff', 1.8 * lineWidth)
  );
}

/** One rectangle for each run of set pixels in a row. */
function drawMask({ data, width, height, box: [x1, y1, x2, y2] }: Mask, colour: string): string {
  let path = '';
  for (let y = 0; y < height; y++) {
    const row = data.subarray(y * width, (y + 1) * width).join('');
    for (const { index, 0: run } of row.matchAll(/1+/g)) path += `M${index} ${y}h${run.length}v1H${index}Z`;
  }
  if (!path) return '';
  const placement = `translate(${x1} ${y1}) scale(${(x2 - x1) / width} ${(y2 - y1) / height})`;
  return `<path d="${path}" transform="${placement}" fill="${colour}" fill-opacity="0.4"/>`;
}
