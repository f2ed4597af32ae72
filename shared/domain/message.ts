import { z } from 'zod';
import { unique } from '../util/lists.js';
import { VERBS } from './labels.js';
import { OUTCOMES } from './outcome.js';

/** No list in a message is longer, which keeps a delivery well inside the 48 KiB of a queue message. */
export const MAX_LISTED = 20;

/** Both are absent for an ordinary arrival. */
const manner = { when: z.enum(VERBS).optional(), isUnnamed: z.boolean().optional() };

/** In shares of the picture. */
const box = z.tuple([z.number(), z.number(), z.number(), z.number()]).readonly();

/** For something that was left or taken: the event that shows its place before, and who was near it when. */
export const evidenceSchema = z.object({
  beforeId: z.string(),
  personId: z.string(),
  personBox: box,
  personAt: z.iso.datetime(),
});

/** Someone or something, with the event that shows it best. Follow-ups of release 2 have no box. */
const shownSchema = z.object({
  label: z.string(),
  ...manner,
  at: z.iso.datetime(),
  eventId: z.string(),
  box: box.optional(),
  evidence: evidenceSchema.optional(),
});

const alertSchema = z.object({
  kind: z.literal('alert'),
  /** The id of the event that raised it. */
  id: z.string(),
  at: z.iso.datetime(),
  camera: z.string(),
  file: z.object({ name: z.string(), bytes: z.number() }),
  outcome: z.enum(OUTCOMES),
  problem: z.string().optional(),
  sightings: z.array(z.object({ label: z.string(), count: z.number(), confidence: z.number(), ...manner })),
  rules: z.array(z.string()),
  /** What a cooldown or the daily limit kept back since the last alert. */
  heldBack: z.array(z.object({ label: z.string(), count: z.number() })),
  /** From 2 on, for an alert whose subject would be that of an earlier one in its minute. */
  nth: z.number().optional(),
  /** What it tells of that was left or taken. */
  parcels: z.array(shownSchema).optional(),
  /** Makes it a closer look: its event shows the person of the alert `alertId` far better. `at` is that alert's. */
  closerLook: z.object({ id: z.string(), alertId: z.string(), person: shownSchema }).optional(),
  /** Makes it a follow-up: it shows the arrivals that a cooldown held, of which its event was the first. */
  followUp: z
    .object({
      id: z.string(),
      dueAt: z.iso.datetime(),
      /** `sightings` may count more than are listed. */
      arrivals: z.array(shownSchema),
      /** People of earlier alerts, of whom there is now a far better picture. */
      closerLooks: z.array(shownSchema).optional(),
    })
    .optional(),
});

const noticeSchema = z.object({
  kind: z.literal('notice'),
  /** Two notices with one id are sent once. */
  id: z.string(),
  at: z.iso.datetime(),
  title: z.string(),
  paragraphs: z.array(z.string()),
  /** The event whose picture it shows in full. */
  pictureOf: z.string().optional(),
  thumbnails: z.array(z.object({ eventId: z.string(), caption: z.string() })).optional(),
  /** The review page that it links to. */
  path: z.string().optional(),
});

/** What a channel is asked to say. It must fit a queue message, so it refers to pictures and never holds them. */
export const messageSchema = z.discriminatedUnion('kind', [alertSchema, noticeSchema]);

/** Something was seen. */
export type Alert = z.infer<typeof alertSchema>;
/** News of Watchpost itself, such as a failure. */
export type Notice = z.infer<typeof noticeSchema>;
export type Shown = z.infer<typeof shownSchema>;
export type Message = Alert | Notice;

export const hasPicture = ({ outcome }: Alert): boolean => outcome !== 'unreadable' && outcome !== 'not-a-picture';

/** The events whose pictures a message shows in full, the best first. */
export function picturedEventsOf(message: Message): string[] {
  if (message.kind === 'notice') return message.pictureOf ? [message.pictureOf] : [];
  return hasPicture(message) ? unique(message.followUp?.arrivals.map(({ eventId }) => eventId) ?? [message.id]) : [];
}

/** Tells messages apart. One event can have an alert, a follow-up and a closer look. */
export const messageIdOf = (message: Message): string =>
  (message.kind === 'alert' ? (message.followUp ?? message.closerLook)?.id : undefined) ?? message.id;

/** When it was meant to go. */
export const dueAtOf = (message: Message): string =>
  message.kind === 'alert' && message.followUp ? message.followUp.dueAt : message.at;
