import { z } from 'zod';
import { sceneSchema } from '../scene/scene.js';

// What a camera remembers between stills. It is stored, so every later release must still read it.

const throttleSchema = z.object({
  lastAlerts: z.array(z.object({ channel: z.string(), label: z.string(), atMs: z.number() })),
  heldBack: z.array(z.object({ channel: z.string(), label: z.string(), count: z.number() })),
  /** The local date, and the alerts on it. */
  day: z.string(),
  alertsToday: z.number(),
});

export const memorySchema = z.object({ scene: sceneSchema.optional(), throttle: throttleSchema });

export type Throttle = z.output<typeof throttleSchema>;
export type Memory = z.output<typeof memorySchema>;

export const EMPTY_MEMORY: Memory = { throttle: { lastAlerts: [], heldBack: [], day: '', alertsToday: 0 } };
