import { z } from 'zod';
import { VERBS } from '../domain/labels.js';
import { OUTCOMES } from '../domain/outcome.js';
import { arrivalSchema, labelCountSchema } from '../scene/arrival.js';
import { markSchema } from '../scene/marks.js';
import { sceneSchema } from '../scene/scene.js';
import { VISIT_GAP_MS, visitSchema } from '../scene/visit.js';

// What a camera remembers between stills. It is stored, so every later release must still read it.

const throttleSchema = z.object({
  /** The topic is a label and, if the thing stayed or left, that too. */
  lastAlerts: z.array(z.object({ channel: z.string(), topic: z.string(), atMs: z.number() })),
  /** What no message has shown, and the next alert will count. */
  heldBack: z.array(z.object({ channel: z.string(), label: z.string(), count: z.number() })),
  /** The local date, and the alerts on it. */
  day: z.string(),
  alertsToday: z.object({ people: z.number(), others: z.number() }),
});

const followUpSchema = z.object({
  id: z.string(),
  channel: z.string(),
  /** When the cooldown ends. */
  dueMs: z.number(),
  /** The first still that it held. */
  first: z.object({
    eventId: z.string(),
    file: z.object({ name: z.string(), bytes: z.number() }),
    outcome: z.enum(OUTCOMES),
  }),
  rules: z.array(z.string()),
  arrivals: z.array(arrivalSchema),
  /** Counts every arrival, also those past the most that are listed. */
  sightings: z.array(labelCountSchema),
});

/** How far a rule has got with a thing that entered its zone. */
const progressSchema = z.object({
  id: z.number(),
  /**
   * `waiting` for time to pass, for the schedule, or for a pause to end; `told` in a message; only `counted`, because
   * of a limit or a cooldown; or `used up`, since it came during a pause or while the rule was off.
   */
  state: z.enum(['waiting', 'told', 'counted', 'used up']),
  atMs: z.number(),
});

const ruleRecordSchema = z.object({
  /** The rule's name, and a hash of the rest of it. */
  rule: z.string(),
  settings: z.string().optional(),
  verb: z.enum(VERBS).optional(),
  zone: z.string().optional(),
  things: z.array(progressSchema),
});

export const memorySchema = z.object({
  scene: sceneSchema.optional(),
  records: z.array(ruleRecordSchema),
  throttle: throttleSchema,
  followUps: z.array(followUpSchema),
  /** The latest visits. Each lists only the stills that its stored record may lack. */
  visits: z.array(visitSchema),
  marks: z.array(markSchema),
});

export type Throttle = z.output<typeof throttleSchema>;
export type FollowUp = z.output<typeof followUpSchema>;
export type Progress = z.output<typeof progressSchema>;
export type RuleRecord = z.output<typeof ruleRecordSchema>;
export type Memory = z.output<typeof memorySchema>;

export const EMPTY_MEMORY: Memory = {
  records: [],
  throttle: { lastAlerts: [], heldBack: [], day: '', alertsToday: { people: 0, others: 0 } },
  followUps: [],
  visits: [],
  marks: [],
};

/** When a follow-up is next to be sent, or a visit that is over to be saved. */
export function dueMsOf({ followUps, visits }: Memory): number | undefined {
  const ends = visits.filter(({ stills }) => stills.length > 0).map(({ endMs }) => endMs + VISIT_GAP_MS);
  return [...followUps.map(({ dueMs }) => dueMs), ...ends].sort((a, b) => a - b)[0];
}
