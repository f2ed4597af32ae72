import { z } from 'zod';
import { unique } from '../util/lists.js';
import { sightingSchema, VERBS } from './labels.js';
import { OUTCOMES } from './outcome.js';

/** No list in a message is longer, which keeps a delivery well inside the 48 KiB of a queue message. */
export const MAX_LISTED = 20;

/** What a phone can show side by side, and a mailbox takes. */
export const MAX_CLOSE_UPS = 12;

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

/** The arrivals that cooldowns held, in the order of their coming. */
const heldSchema = z.object({
  id: z.string(),
  dueAt: z.iso.datetime(),
  arrivals: z.array(shownSchema),
  /** Which of them to picture, the most telling first. Earlier releases pictured all. */
  chosen: z.array(z.number()).optional(),
  /** People of earlier alerts, of whom there is now a far better picture. */
  closerLooks: z.array(shownSchema).optional(),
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
  /** Of each kind, the most that were in view at once. */
  sightings: z.array(sightingSchema),
  rules: z.array(z.string()),
  /** What a cooldown or the daily limit kept back since the last alert. */
  heldBack: z.array(z.object({ label: z.string(), count: z.number() })),
  /** From 2 on, for an alert whose subject would be that of an earlier one in its minute. */
  nth: z.number().optional(),
  /** It brings nobody new, so it makes no sound. It takes the place of the notification `replaces`, if there is one. */
  isSilent: z.boolean().optional(),
  replaces: z.string().optional(),
  /** The visits that it shows, the most telling first. */
  visitIds: z.array(z.string()).optional(),
  /** Since when its people have been there, and for how long. */
  period: z.object({ since: z.iso.datetime(), forMs: z.number() }).optional(),
  /** What it shows close up from its own still. */
  closeUps: z.array(shownSchema).optional(),
  /** What it tells of that was left or taken. */
  parcels: z.array(shownSchema).optional(),
  /** Makes it a closer look: its event shows the person of the alert `alertId` far better. `at` is that alert's. */
  closerLook: z.object({ id: z.string(), alertId: z.string(), person: shownSchema }).optional(),
  /** Makes it a follow-up, whose event is the first that was held. */
  followUp: heldSchema.optional(),
  /** The follow-up that an alert takes along. */
  earlier: heldSchema.optional(),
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

export const isSilent = (message: Message): boolean =>
  message.kind === 'alert' && (message.isSilent ?? message.closerLook !== undefined);

/** Of the arrivals that cooldowns held, those that it pictures. */
export function chosenOf({ followUp, earlier }: Alert): Shown[] {
  const { arrivals = [], chosen } = followUp ?? earlier ?? {};
  return chosen ? unique(chosen.map((index) => arrivals[index])) : arrivals;
}

/** The events whose pictures a message shows in full, the best first. */
export function picturedEventsOf(message: Message): string[] {
  if (message.kind === 'notice') return message.pictureOf ? [message.pictureOf] : [];
  const own = message.followUp ? [] : [message.id];
  return hasPicture(message) ? unique([...own, ...chosenOf(message).map(({ eventId }) => eventId)]) : [];
}

/** Whom a notification shows close up. Where something has gone, its box shows only ground. */
export function closeUpsOf(message: Message): Shown[] {
  if (message.kind === 'notice') return [];
  const { closeUps = [], closerLook, followUp } = message;
  const all = unique([...closeUps, closerLook?.person, ...chosenOf(message), ...(followUp?.closerLooks ?? [])]);
  return all.filter(({ box, when }) => box && when !== 'leaves').slice(0, MAX_CLOSE_UPS);
}

/** An alert has no animation, since it must not wait for one. */
export const animatedVisitOf = (message: Message): string | undefined =>
  message.kind === 'alert' && (message.followUp ?? message.closerLook) ? message.visitIds?.[0] : undefined;

/** Tells messages apart. One event can have an alert, a follow-up and a closer look. */
export const messageIdOf = (message: Message): string =>
  (message.kind === 'alert' ? (message.followUp ?? message.earlier ?? message.closerLook)?.id : undefined) ??
  message.id;

/** When it was meant to go. */
export const dueAtOf = (message: Message): string =>
  message.kind === 'alert' && message.followUp ? message.followUp.dueAt : message.at;
