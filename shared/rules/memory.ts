import { z } from 'zod';
import { VERBS } from '../domain/labels.js';
import { markSchema } from '../scene/marks.js';
import { sceneSchema } from '../scene/scene.js';
import { unique } from '../util/lists.js';
import { cooldownSchema } from './cooldowns.js';
import { heldBackSchema, quotasSchema } from './quotas.js';
import { looseStillSchema, openVisitSchema, VISIT_GAP_MS } from './visit.js';
import { waitingSchema } from './waiting.js';

// What a camera remembers between stills. It is stored, so every later release must still read it.

/** How far a rule has got with a track that entered its zone. */
const progressSchema = z.object({
  id: z.number(),
  /**
   * `waiting` for time to pass, for the schedule, or for a pause to end; `notified` in a message, which may be `silent`; only `counted`, because
   * of a limit or a cooldown; or `used up`, since it came during a pause or while the rule was off.
   */
  state: z.enum(['waiting', 'notified', 'silent', 'counted', 'used up']),
  atMs: z.number(),
});

const ruleRecordSchema = z.object({
  /** The rule's name, and a hash of the rest of it. */
  rule: z.string(),
  settings: z.string().optional(),
  verb: z.enum(VERBS).optional(),
  zone: z.string().optional(),
  tracks: z.array(progressSchema),
});

export const memorySchema = z.object({
  scene: sceneSchema.optional(),
  records: z.array(ruleRecordSchema),
  cooldowns: z.array(cooldownSchema),
  quotas: quotasSchema,
  /** What no message has shown, and the next alert will count. */
  heldBack: heldBackSchema,
  waiting: z.array(waitingSchema),
  /** The latest visits. Each lists only the stills that its stored record may lack. */
  visits: z.array(openVisitSchema),
  looseStills: z.array(looseStillSchema),
  marks: z.array(markSchema),
});

export type Progress = z.output<typeof progressSchema>;
export type RuleRecord = z.output<typeof ruleRecordSchema>;
export type Memory = z.output<typeof memorySchema>;

export const EMPTY_MEMORY: Memory = {
  records: [],
  cooldowns: [],
  quotas: { day: '', used: [] },
  heldBack: [],
  waiting: [],
  visits: [],
  looseStills: [],
  marks: [],
};

/** When follow-ups and closer looks are to be sent. */
export const sendTimesMsOf = ({ waiting }: Memory): number[] => unique(waiting.map(({ dueMs }) => dueMs));

/** When one of those is next to be sent, or a visit that is over to be saved. */
export function dueMsOf(memory: Memory): number | undefined {
  const ends = memory.visits.filter(({ stills }) => stills.length > 0).map(({ endMs }) => endMs + VISIT_GAP_MS);
  return [...sendTimesMsOf(memory), ...ends].sort((a, b) => a - b)[0];
}
