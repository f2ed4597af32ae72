import { z } from 'zod';
import { scaleBox } from '../domain/box.js';
import type { Detection } from '../domain/detection.js';
import { detectionJsonSchema } from '../domain/detectionJson.js';
import { countSchema, isWorthShowing, MOTION, peopleFirst } from '../domain/labels.js';
import { messageSchema } from '../domain/message.js';
import { OUTCOMES } from '../domain/outcome.js';
import { healthSchema } from '../rules/health.js';
import { memorySchema } from '../rules/memory.js';
import { pauseSchema } from '../rules/pauses.js';
import { reasonSchema } from '../rules/reasons.js';
import { boxSchema } from '../scene/stored.js';
import { visitDeliverySchema, visitSchema } from '../rules/visit.js';

// Everything that outlives a process. What one release wrote, every later one must read: add optional fields, or
// raise the version and migrate.

export const eventSchema = z.object({
  version: z.literal(1),
  id: z.string(),
  camera: z.string(),
  at: z.iso.datetime(),
  upload: z.object({ name: z.string(), bytes: z.number(), sha256: z.string() }),
  outcome: z.enum(OUTCOMES),
  problem: z.string().optional(),
  model: z.string().optional(),
  /** Stands for how the model was asked, so that a preview knows whether `detections` serve. */
  modelSettings: z.string().optional(),
  width: z.number().optional(),
  height: z.number().optional(),
  detections: z.array(detectionJsonSchema),
  /** What it told of or, failing that, what is moving in it. Its picture stresses these. */
  subjects: z.array(detectionJsonSchema).optional(),
  /** The degrees by which the upload was turned clockwise. Sizes and boxes are those of the turned picture. */
  rotate: z.number().optional(),
  /** The id of the visit that it belongs to. */
  visit: z.string().optional(),
  alert: z.boolean(),
  /** What it alerted on or, failing that, what was found. */
  sightings: z.array(countSchema),
  hasPicture: z.boolean(),
  /** Up to release 3, these were sentences. */
  reasons: z.array(z.union([reasonSchema, z.string()])),
  channels: z.array(z.string()),
  /** The follow-ups that show something which it held back, or that its alerts took along. */
  followUps: z.array(z.object({ id: z.string(), channel: z.string(), dueAt: z.iso.datetime() })).optional(),
});

/** Kept in each event's metadata, so that one listing tells of thousands. */
export const eventSummarySchema = eventSchema
  .pick({
    version: true,
    id: true,
    camera: true,
    at: true,
    outcome: true,
    alert: true,
    sightings: true,
    hasPicture: true,
    visit: true,
  })
  .extend({
    labels: z.array(z.string()),
    uploadKey: z.string().optional(),
  });

/** Keeps a summary well inside the 8 kB that metadata may have. */
export const MAX_SUMMARY_LABELS = 12;

/** What a search by label finds it by. */
export function labelsOfEvent({ sightings, detections }: CameraEvent): string[] {
  const shown = [...sightings, ...detections.filter(isWorthShowing)].sort(peopleFirst);
  return [...new Set(shown.map(({ label }) => label))].slice(0, MAX_SUMMARY_LABELS);
}

/** The queue message. It has no top-level `id`, which the host would copy over its own. */
export const deliverySchema = z.object({
  version: z.literal(1),
  channel: z.string(),
  message: messageSchema,
  /** Why it is to get a receipt and not be sent, as in "the camera was snoozed". */
  withheld: z.string().optional(),
});

/** Also on the delivery queue: at this time, a cooldown of the camera `wake` ends. */
export const wakeUpSchema = z.object({ version: z.literal(1), wake: z.string(), atMs: z.number() });

/** Also on the delivery queue: the upload `analyse` has no event. */
export const missedUploadSchema = z.object({ version: z.literal(1), analyse: z.string() });

/** Also on the delivery queue: the visit `keep` was kept while it was under way, and may have more stills by now. */
export const keepAgainSchema = z.object({ version: z.literal(1), keep: z.string() });

/** Also on the delivery queue: a camera has been armed, disarmed or snoozed, which MQTT brokers are to hear. */
export const statusChangeSchema = z.object({ version: z.literal(1), show: z.literal('status') });

/** Also on the delivery queue: the blob `damaged` could not be read, and has been moved to `evidence`. */
export const damageSchema = z.object({
  version: z.literal(1),
  damaged: z.string(),
  evidence: z.string(),
  /** Set if it was a camera's state. */
  camera: z.string().optional(),
});

/** What is remembered of a channel that has pushed back. */
export const channelStateSchema = z.object({
  version: z.literal(1),
  /** When the owner was last told that it is failing. */
  reportedAtMs: z.number().optional(),
  pictureRefusedAtMs: z.number().optional(),
  /** The deliveries by email that are to be tried again. */
  waiting: z.array(z.object({ id: z.string(), sinceMs: z.number() })),
  /** No run may send them as one before this time. */
  nextAttemptMs: z.number().optional(),
});

/** The channels whose last try failed. */
export const channelFailuresSchema = z.object({
  version: z.literal(1),
  failures: z.array(z.object({ channel: z.string(), cause: z.string() })),
});

/** When release 1 raised its alerts, which have no visits. */
export const alertsWithoutVisitSchema = z.object({
  version: z.literal(1),
  period: z.object({ fromMs: z.number(), untilMs: z.number() }).optional(),
});

/** How far the timer has come in its search of the inbox for uploads that have no event. */
export const sweepSchema = z.object({
  version: z.literal(1),
  /** Uploads older than this were settled by an earlier pass. */
  sinceMs: z.number(),
  passStartedMs: z.number().optional(),
  /** Where this pass goes on. */
  marker: z.string().optional(),
  /** This pass has met an upload that is not named as the agent's are. */
  hasOtherNames: z.boolean().optional(),
  /** No pass begins before this time. */
  nextPassMs: z.number().optional(),
  /** By folder, the time of the agent's latest still that has been looked at. */
  latest: z.record(z.string(), z.number()).optional(),
  /** Uploads that had no event and were queued or passed over, each with its time. */
  settled: z.record(z.string(), z.number()),
});

export const storedVisitSchema = z.object({ version: z.literal(2), camera: z.string(), ...visitSchema.shape });

/** Kept in each visit's metadata, so that one listing tells of thousands. */
export const visitSummarySchema = storedVisitSchema
  .pick({ id: true, camera: true, startMs: true, endMs: true, alert: true })
  .extend({
    version: z.literal(1),
    sightings: z.array(countSchema),
    /** Those that any of its deliveries has. Earlier releases kept none. */
    deliveryStates: z.array(visitDeliverySchema.shape.state).optional(),
    bestStill: z.string(),
    /** Where in that still the arrival is that makes it the best. */
    bestBox: boxSchema.optional(),
    stillCount: z.number(),
  });

export const receiptSchema = z.object({
  version: z.literal(1),
  delivery: deliverySchema,
  state: z.enum(['sending', 'retrying', 'sent', 'failed', 'withheld']),
  attempts: z.number(),
  firstAttemptAt: z.iso.datetime(),
  updatedAt: z.iso.datetime(),
  /** No run may attempt the delivery before this time. */
  nextAttemptAt: z.iso.datetime().optional(),
  /** A random id of the run that holds the claim, by which it knows its own write if storage's answer is lost. */
  sender: z.string().optional(),
  reference: z.string().optional(),
  /** The owner has had it tried again, after it failed. */
  wasResent: z.boolean().optional(),
  /** An attempt has found a quota used up or its login refused, so it is tried for longer. */
  hasMetQuota: z.boolean().optional(),
  /** Hashes of the recipients or topics that earlier attempts reached. */
  acceptedParts: z.array(z.string()).readonly().optional(),
  /** What the channel said of the last attempt. */
  detail: z.string().optional(),
  /** The failure before the last, if it was another. It is often the real cause. */
  earlierDetail: z.string().optional(),
  /** What SendGrid said later of an email that it had accepted. */
  bounces: z
    .array(z.object({ id: z.string(), kind: z.enum(['bounced', 'dropped']), address: z.string(), reason: z.string() }))
    .optional(),
});

export const pausesSchema = z.object({ version: z.literal(1), pauses: z.array(pauseSchema) });

/** The owner has seen every visit that began by `untilMs`, and those listed. */
export const seenSchema = z.object({ version: z.literal(1), untilMs: z.number(), visits: z.array(z.string()) });

/** What a SIP presence server calls the last publication. */
export const presenceSchema = z.object({ version: z.literal(1), tag: z.string() });

export const outboxEntrySchema = z.object({
  id: z.string(),
  decidedAt: z.iso.datetime(),
  event: eventSchema.optional(),
  deliveries: z.array(deliverySchema),
  /** When follow-ups fall due. */
  wakeAtMs: z.array(z.number()).optional(),
  /** To be merged into their own records. */
  visits: z.array(visitSchema).optional(),
  /** Stored events that are to name their visit. */
  joined: z.object({ visitId: z.string(), eventIds: z.array(z.string()) }).optional(),
});

/** migrations/ reads the earlier versions. */
export const cameraStateSchema = z.object({
  version: z.literal(4),
  camera: z.string(),
  memory: memorySchema,
  health: healthSchema,
  /** The latest event that has a picture. */
  lastEventId: z.string().optional(),
  /** The latest pictures judged, so that a repeated trigger changes nothing. */
  recentPictureIds: z.array(z.string()),
  /** Hashes of the latest alerts' subjects, so that no two are the same. */
  recentSubjects: z.array(z.string()).optional(),
  /** What is decided on, but not yet known to be stored or on the queue. */
  outbox: z.array(outboxEntrySchema),
});

/** Kept in each camera's metadata, so that one listing tells of them all. */
export const cameraSummarySchema = cameraStateSchema.pick({ camera: true, health: true, lastEventId: true }).extend({
  version: z.literal(1),
  hasOutbox: z.boolean(),
  /** When a follow-up is next to be sent, or a visit to be saved. */
  dueMs: z.number().optional(),
  /** The visits whose own records lag behind. `stillCount` counts the stills that those lack. */
  unsavedVisits: z
    .array(visitSummarySchema.pick({ id: true, endMs: true, bestStill: true, bestBox: true, stillCount: true }))
    .optional(),
});

export const failureSchema = z.object({
  version: z.literal(1),
  queue: z.string(),
  at: z.iso.datetime(),
  /** The queue message as it arrived. */
  message: z.unknown(),
});

export type CameraEvent = z.infer<typeof eventSchema>;
export type Delivery = z.infer<typeof deliverySchema>;
export type MissedUpload = z.infer<typeof missedUploadSchema>;
export type KeepAgain = z.infer<typeof keepAgainSchema>;
export type AlertsWithoutVisit = z.infer<typeof alertsWithoutVisitSchema>;
export type Damage = z.infer<typeof damageSchema>;
export type StatusChange = z.infer<typeof statusChangeSchema>;
export type ChannelState = z.infer<typeof channelStateSchema>;
export type ChannelFailures = z.infer<typeof channelFailuresSchema>;
export type Sweep = z.infer<typeof sweepSchema>;
export type WakeUp = z.infer<typeof wakeUpSchema>;
export type StoredVisit = z.infer<typeof storedVisitSchema>;
export type VisitSummary = z.infer<typeof visitSummarySchema>;
export type OutboxEntry = z.infer<typeof outboxEntrySchema>;
export type Receipt = z.infer<typeof receiptSchema>;
export type CameraState = z.infer<typeof cameraStateSchema>;
export type Failure = z.infer<typeof failureSchema>;
export type EventSummary = z.infer<typeof eventSummarySchema>;
export type CameraSummary = z.infer<typeof cameraSummarySchema>;
export type Seen = z.infer<typeof seenSchema>;
export type Pauses = z.infer<typeof pausesSchema>;
export type StoredPresence = z.infer<typeof presenceSchema>;

/** With boxes in shares of the picture, as zones and arrivals have them. */
export const subjectsInShares = ({ subjects = [], width = 1, height = 1 }: CameraEvent): Detection[] =>
  subjects.map(({ label, confidence, box }) => ({ label, confidence, box: scaleBox(box, 1 / width, 1 / height) }));

/** Release 1 stored no subjects, so those of its alerts are known only by their labels. */
export const toldOfInRelease1 = ({ alert, visit, detections, sightings }: CameraEvent): CameraEvent['detections'] =>
  detections.filter(
    (one) =>
      alert &&
      visit === undefined &&
      isWorthShowing(one) &&
      one.label !== MOTION &&
      sightings.some(({ label }) => label === one.label),
  );
