import { z } from 'zod';
import { VERBS } from '../domain/labels.js';
import { OUTCOMES } from '../domain/outcome.js';
import { arrivalSchema, labelCountSchema } from '../scene/arrival.js';
import { markSchema } from '../scene/marks.js';
import { sceneSchema } from '../scene/scene.js';
import { VISIT_GAP_MS, visitSchema } from '../scene/visit.js';
import { unique } from '../util/lists.js';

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

const fileSchema = z.object({ name: z.string(), bytes: z.number() });

const followUpSchema = z.object({
  id: z.string(),
  channel: z.string(),
  /** When the cooldown ends. */
  dueMs: z.number(),
  /** The first still that it held. */
  first: z.object({
    eventId: z.string(),
    file: fileSchema,
    outcome: z.enum(OUTCOMES),
  }),
  rules: z.array(z.string()),
  arrivals: z.array(arrivalSchema),
  /** A count for each label, as in a webhook's JSON. It includes the arrivals past the most that are listed. */
  sightings: z.array(labelCountSchema),
});

/** An alert whose picture was poor, and that waits for a better one. */
const closerLookSchema = z.object({
  channel: z.string(),
  alertId: z.string(),
  rules: z.array(z.string()),
  /** The people whom it showed poorly, and when one of them was last seen. */
  told: z.array(z.object({ thing: z.number().optional(), atMs: z.number(), clarity: z.number() })),
  lastSeenMs: z.number(),
  /** Once there is a far better picture: the best so far, when it goes, and any follow-up that carries it. */
  better: z
    .object({ arrival: arrivalSchema, file: fileSchema, dueMs: z.number(), followUpId: z.string().optional() })
    .optional(),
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
  closerLooks: z.array(closerLookSchema).optional(),
  /** The latest visits. Each lists only the stills that its stored record may lack. */
  visits: z.array(visitSchema),
  marks: z.array(markSchema),
});

export type Throttle = z.output<typeof throttleSchema>;
export type FollowUp = z.output<typeof followUpSchema>;
export type CloserLook = z.output<typeof closerLookSchema>;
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

/** When follow-ups and closer looks are to be sent. */
export const sendTimesMsOf = ({ followUps, closerLooks = [] }: Memory): number[] =>
  unique([...followUps.map(({ dueMs }) => dueMs), ...closerLooks.map(({ better }) => better?.dueMs)]);

/** When one of those is next to be sent, or a visit that is over to be saved. */
export function dueMsOf(memory: Memory): number | undefined {
  const ends = memory.visits.filter(({ stills }) => stills.length > 0).map(({ endMs }) => endMs + VISIT_GAP_MS);
  return [...sendTimesMsOf(memory), ...ends].sort((a, b) => a - b)[0];
}
