import { z } from 'zod';
import { pauseSchema } from './pauses.js';

/** Why a rule holds something back, or passes over it. Events store these. */
export const causeSchema = z.discriminatedUnion('code', [
  z.object({ code: z.literal('faint'), leastConfidence: z.number() }),
  z.object({ code: z.enum(['ignored', 'outside']), zones: z.array(z.string()).readonly() }),
  z.object({ code: z.enum(['brief', 'cooldown', 'follow-up']), forMs: z.number() }),
  z.object({ code: z.literal('limit'), count: z.number() }),
  z.object({ code: z.enum(['paused', 'was paused']), pause: pauseSchema }),
  z.object({
    code: z.enum(['doubtful', 'too small', 'too large', 'here before', 'not left', 'notified', 'used up', 'was off']),
  }),
]);

export type Cause = z.output<typeof causeSchema>;
