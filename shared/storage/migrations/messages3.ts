import { z } from 'zod';
import { isPerson, kindOf, sightingSchema, VERBS } from '../../domain/labels.js';
import { OUTCOMES } from '../../domain/outcome.js';
import { closerLookIdOf } from '../../rules/closerLooks.js';
import { type Memory, memorySchema } from '../../rules/memory.js';
import type { Waiting } from '../../rules/waiting.js';
import { unique } from '../../util/lists.js';
import { arrivalSchema1, visitSchema1 } from './visit1.js';

// All that a camera remembered up to version 3 besides its scene, under the names that it used.

const fileSchema = z.object({ name: z.string(), bytes: z.number() });

const recordSchema3 = z.object({
  rule: z.string(),
  settings: z.string().optional(),
  verb: z.enum(VERBS).optional(),
  zone: z.string().optional(),
  things: z.array(
    z.object({ id: z.number(), state: z.enum(['waiting', 'told', 'counted', 'used up']), atMs: z.number() }),
  ),
});

export const messagesSchema3 = memorySchema.pick({ marks: true }).extend({
  records: z.array(recordSchema3),
  throttle: z.object({
    /** The topic is a label and, after a space, "stays" or "leaves". */
    lastAlerts: z.array(z.object({ channel: z.string(), topic: z.string(), atMs: z.number() })),
    heldBack: memorySchema.shape.heldBack,
    day: z.string(),
    alertsToday: z.object({ people: z.number(), others: z.number() }),
  }),
  followUps: z.array(
    z.object({
      id: z.string(),
      channel: z.string(),
      dueMs: z.number(),
      first: z.object({ eventId: z.string(), file: fileSchema, outcome: z.enum(OUTCOMES) }),
      rules: z.array(z.string()),
      arrivals: z.array(arrivalSchema1),
      sightings: z.array(sightingSchema),
    }),
  ),
  closerLooks: z
    .array(
      z.object({
        channel: z.string(),
        alertId: z.string(),
        rules: z.array(z.string()),
        told: z.array(z.object({ thing: z.number().optional(), atMs: z.number(), clarity: z.number() })),
        lastSeenMs: z.number(),
        better: z.object({ arrival: arrivalSchema1, file: fileSchema, dueMs: z.number() }).optional(),
      }),
    )
    .optional(),
  visits: z.array(visitSchema1),
});

export type Record3 = z.output<typeof recordSchema3>;
type Messages3 = z.output<typeof messagesSchema3>;

export function fromMessages3(old: Messages3): Omit<Memory, 'scene'> {
  const { records, throttle, visits, marks } = old;
  // Cooldowns and the day's count named no rule, so they go to each that has a record.
  const rules = unique(records.map(({ rule }) => rule));
  return {
    marks,
    records: records.map(({ things, ...record }) => ({
      ...record,
      tracks: things.map((one) => ({ ...one, state: one.state === 'told' ? 'notified' : one.state })),
    })),
    cooldowns: throttle.lastAlerts.flatMap(({ channel, topic, atMs }) => {
      const [, label = topic, when] = /^(.*) (stays|leaves)$/.exec(topic) ?? [];
      const fixed = { channel, label, when, sentMs: atMs, sentCount: 1, matchedMs: atMs };
      return [fixed, ...rules.map((rule) => ({ ...fixed, rule, label: kindOf(label) }))];
    }),
    quotas: {
      day: throttle.day,
      used: rules.flatMap((rule) =>
        (['people', 'others'] as const).map((of) => ({ rule, of, count: throttle.alertsToday[of] })),
      ),
    },
    heldBack: throttle.heldBack,
    waiting: waitingOf(old),
    visits: visits.map((visit) => ({ ...visit, appearances: [] })),
    looseStills: [],
  };
}

function waitingOf({ followUps, closerLooks = [], visits }: Messages3): Waiting[] {
  const visitIdAt = (atMs: number): string | undefined =>
    visits.find(({ startMs, endMs }) => atMs >= startMs && atMs <= endMs)?.id;
  return [
    ...followUps.map(({ first, arrivals, sightings, ...followUp }): Waiting => ({
      ...followUp,
      kind: 'follow-up',
      still: first,
      arrivals: arrivals.map((one) => ({
        ...one,
        visitId: visitIdAt(one.atMs),
        isNew: isPerson(one.label) || undefined,
      })),
      visitIds: unique(arrivals.map(({ atMs }) => visitIdAt(atMs))),
      counts: sightings,
      topics: [],
      sounds: true,
    })),
    ...closerLooks.map(({ channel, alertId, rules, told, lastSeenMs, better }): Waiting => ({
      kind: 'closer look',
      id: closerLookIdOf(alertId),
      channel,
      rules,
      // Until there is a better picture, nothing reads its file.
      still: {
        eventId: better?.arrival.eventId ?? alertId,
        file: better?.file ?? { name: '', bytes: 0 },
        outcome: 'analysed',
      },
      arrivals: unique([better?.arrival]),
      visitIds: unique([visitIdAt(lastSeenMs)]),
      dueMs: better?.dueMs,
      alert: {
        eventId: alertId,
        atMs: told[0]?.atMs ?? lastSeenMs,
        notificationId: alertId,
        trackIds: unique(told.map(({ thing }) => thing)),
        clarity: Math.min(1, ...told.map(({ clarity }) => clarity)),
      },
      lastSeenMs,
    })),
  ];
}
