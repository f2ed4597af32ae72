import type { Box, Detection, Point } from '../../domain/detection.js';

/** Shifts or scales every coordinate of a detection. */
export function transformDetection(detection: Detection, move: (point: Point) => Point): Detection {
  const { box, keypoints, mask, corners } = detection;
  const moveBox = ([x1, y1, x2, y2]: Box): Box => [...move([x1, y1]), ...move([x2, y2])];
  return {
    ...detection,
    box: moveBox(box),
    ...(keypoints && { keypoints: keypoints.map(([x, y, confidence]) => [...move([x, y]), confidence]) }),
    ...(mask && { mask: { ...mask, box: moveBox(mask.box) } }),
    ...(corners && { corners: corners.map(move) }),
  };
}
