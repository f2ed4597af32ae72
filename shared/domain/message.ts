import { z } from 'zod';
import { OUTCOMES } from './outcome.js';

const alertSchema = z.object({
  kind: z.literal('alert'),
  /** The id of the event that raised it. */
  id: z.string(),
  at: z.iso.datetime(),
  camera: z.string(),
  file: z.object({ name: z.string(), bytes: z.number() }),
  outcome: z.enum(OUTCOMES),
  problem: z.string().optional(),
  sightings: z.array(z.object({ label: z.string(), count: z.number(), confidence: z.number() })),
  rules: z.array(z.string()),
  /** What a cooldown or the daily limit kept back since the last alert. */
  heldBack: z.array(z.object({ label: z.string(), count: z.number() })),
});

const noticeSchema = z.object({
  kind: z.literal('notice'),
  /** Two notices with one id are sent once. */
  id: z.string(),
  at: z.iso.datetime(),
  title: z.string(),
  paragraphs: z.array(z.string()),
  thumbnails: z.array(z.object({ eventId: z.string(), caption: z.string() })).optional(),
});

/** What a channel is asked to say. It must fit a queue message, so it refers to pictures and never holds them. */
export const messageSchema = z.discriminatedUnion('kind', [alertSchema, noticeSchema]);

/** Something was seen. */
export type Alert = z.infer<typeof alertSchema>;
/** News of Watchpost itself, such as a failure. */
export type Notice = z.infer<typeof noticeSchema>;
export type Message = Alert | Notice;

export const hasPicture = ({ outcome }: Alert): boolean => outcome !== 'unreadable' && outcome !== 'not-a-picture';
