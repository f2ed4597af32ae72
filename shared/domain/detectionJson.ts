import { z } from 'zod';
import { areaOf } from './box.js';
import type { Detection, Mask } from './detection.js';

/** A detection as `detect --json` prints it and as events store it. */
export const detectionJsonSchema = z.object({
  label: z.string(),
  confidence: z.number(),
  box: z.tuple([z.number(), z.number(), z.number(), z.number()]),
  keypoints: z.array(z.tuple([z.number(), z.number(), z.number()])).optional(),
  maskPixels: z.number().optional(),
  corners: z.array(z.tuple([z.number(), z.number()])).optional(),
  otherConfidence: z.number().optional(),
  turnDegrees: z.number().optional(),
  isUnnamed: z.boolean().optional(),
});

export type DetectionJson = z.infer<typeof detectionJsonSchema>;

const round = (value: number, decimals = 1): number => Number(value.toFixed(decimals));

export function toDetectionJson(detection: Detection): DetectionJson {
  const { label, confidence, box, keypoints, mask, corners, otherConfidence, turnDegrees, isUnnamed } = detection;
  return {
    label,
    confidence: round(confidence, 4),
    box: [round(box[0]), round(box[1]), round(box[2]), round(box[3])],
    ...(keypoints && { keypoints: keypoints.map(([x, y, score]) => [round(x), round(y), round(score, 4)]) }),
    ...(mask && { maskPixels: pixelsIn(mask) }),
    ...(corners && { corners: corners.map(([x, y]) => [round(x), round(y)]) }),
    ...(otherConfidence !== undefined && { otherConfidence: round(otherConfidence, 4) }),
    ...(turnDegrees && { turnDegrees }),
    ...(isUnnamed && { isUnnamed }),
  };
}

function pixelsIn({ data, box }: Mask): number {
  return Math.round((areaOf(box) * data.reduce((sum, bit) => sum + bit, 0)) / Math.max(1, data.length));
}
