import { z } from 'zod';
import { mostAtOnce, sightingSchema, tally } from '../domain/labels.js';
import { OUTCOMES } from '../domain/outcome.js';
import { groupBy } from '../util/lists.js';
import { arrivalSchema } from './arrival.js';
import { topicSchema } from './cooldowns.js';

// The messages that wait in a camera's state.

const messageSchema = z.object({
  id: z.string(),
  channel: z.string(),
  rules: z.array(z.string()),
  /** The still that the message is filed under. */
  still: z.object({
    eventId: z.string(),
    file: z.object({ name: z.string(), bytes: z.number() }),
    outcome: z.enum(OUTCOMES),
  }),
  arrivals: z.array(arrivalSchema),
  visitIds: z.array(z.string()),
});

/** Shows what cooldowns have held back. Since any message takes along what else waits, a channel has at most one. */
const followUpSchema = messageSchema.extend({
  kind: z.literal('follow-up'),
  dueMs: z.number(),
  sounds: z.boolean(),
  /** The most that were in view at once. */
  counts: z.array(sightingSchema),
  topics: z.array(topicSchema),
  /** From when until when its visit has had people. */
  period: z.object({ startMs: z.number(), endMs: z.number() }).optional(),
});

/** Follows an alert whose picture was poor. It has no arrival, and no time, until there is a far better picture. */
const closerLookSchema = messageSchema.extend({
  kind: z.literal('closer look'),
  dueMs: z.number().optional(),
  alert: z.object({
    eventId: z.string(),
    atMs: z.number(),
    notificationId: z.string(),
    trackIds: z.array(z.number()),
    clarity: z.number(),
  }),
  lastSeenMs: z.number(),
});

export const waitingSchema = z.discriminatedUnion('kind', [followUpSchema, closerLookSchema]);

export type FollowUp = z.output<typeof followUpSchema>;
export type CloserLook = z.output<typeof closerLookSchema>;
export type Waiting = z.output<typeof waitingSchema>;

export const followUpFor = (waiting: readonly Waiting[], channel: string): FollowUp | undefined =>
  waiting.filter((one) => one.kind === 'follow-up').find((one) => one.channel === channel);

/** For a visit that the owner has deleted. */
export const withoutVisit = (waiting: readonly Waiting[], id: string): Waiting[] =>
  waiting.flatMap((one) => {
    if (!one.visitIds.includes(id)) return one;
    const arrivals = one.arrivals.filter(({ visitId }) => visitId !== id);
    if (one.kind === 'closer look' || !arrivals[0]) return [];
    return {
      ...one,
      still: { ...one.still, eventId: arrivals[0].eventId },
      arrivals,
      // What was in view at once is no longer known, but for those who came together.
      counts: [...groupBy(arrivals, ({ atMs }) => atMs).values()].map(tally).reduce((a, b) => mostAtOnce(a, b)),
      visitIds: one.visitIds.filter((other) => other !== id),
      period: undefined,
    };
  });
