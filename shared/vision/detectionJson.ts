import { z } from 'zod';
import type { Detection } from './detection.js';

/** A detection as `detect --json` prints it and as events store it. */
export const detectionJsonSchema = z.object({
  label: z.string(),
  confidence: z.number(),
  box: z.tuple([z.number(), z.number(), z.number(), z.number()]),
});

export type DetectionJson = z.infer<typeof detectionJsonSchema>;

const round = (value: number, decimals = 1): number => Number(value.toFixed(decimals));

export function toDetectionJson({ label, confidence, box: [x1, y1, x2, y2] }: Detection): DetectionJson {
  return { label, confidence: round(confidence, 4), box: [round(x1), round(y1), round(x2), round(y2)] };
}
