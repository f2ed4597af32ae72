import { z } from 'zod';
import { TRACKING } from './numbers.js';
import { boxSchema, bytesSchema } from './stored.js';

// One object, followed from still to still. Boxes are in shares of the picture, and times are those of the stills.

export const positionSchema = z.object({ atMs: z.number(), box: boxSchema });
const periodSchema = z.object({ sinceMs: z.number(), untilMs: z.number() });

/** A track's latest entry into one zone, from the first to the last still that showed it inside. */
export const entrySchema = periodSchema.extend({
  /** The zone's id. Absent for the picture as a whole. */
  zone: z.string().optional(),
  exitMs: z.number().optional(),
  /** It was found standing inside, so it never arrived. */
  wasThere: z.boolean().optional(),
});

const anyTrackSchema = z.object({
  id: z.number(),
  /** What the model last called it, and what else it has, as a car is now and then a truck. */
  label: z.string(),
  otherLabels: z.array(z.string()).optional(),
  /** The best that the model has given it. */
  confidence: z.number(),
  firstSeenMs: z.number(),
  last: positionSchema,
  colours: z.array(z.number()),
  /** Its latest spell of moving, of which appearing is a part. Absent if it has never moved. */
  moved: periodSchema.optional(),
  /** Empty while the track is tentative. */
  entries: z.array(entrySchema),
});

const liveTrackSchema = anyTrackSchema.extend({
  /** Its box when it last moved. The detector's wobble does not shift this. */
  restBox: boxSchema,
  /** How it and the ground around it looked when it was last detected, and how sharp that still was. */
  patch: bytesSchema,
  surroundings: bytesSchema,
  detail: z.number(),
  /** How `restBox` looked before it came, if it was seen to come. */
  emptyPatch: bytesSchema.optional(),
  /** What the pixels last said of its box, and since when they have. */
  presence: z.enum(['there', 'covered', 'empty']),
  presenceSinceMs: z.number(),
  /** For a person if positive, and for an animal if negative. */
  evidence: z.number().optional(),
  /** When a gap between stills last left a doubt that it is the same. */
  doubtedMs: z.number().optional(),
  /** The first of the stills in a row in which the model has taken it for another kind. */
  misreadSinceMs: z.number().optional(),
});

export const trackSchema = z.discriminatedUnion('state', [
  liveTrackSchema.extend({
    state: z.literal('moving'),
    /** The sighting before the last, which gives its course. */
    previous: positionSchema.optional(),
    /** Where it was stationary, and may have become part of the background. */
    vacatedBox: boxSchema.optional(),
  }),
  liveTrackSchema.extend({ state: z.literal('stationary') }),
  anyTrackSchema.extend({ state: z.literal('gone'), goneMs: z.number() }),
]);

export type Entry = z.output<typeof entrySchema>;
export type Track = z.output<typeof trackSchema>;
export type LiveTrack = Exclude<Track, { state: 'gone' }>;

export const isLive = (track: Track): track is LiveTrack => track.state !== 'gone';

/** The model has never been sure enough of it, or it looks like a person or an animal and has never moved. */
export const isTentative = ({ entries }: Pick<Track, 'entries'>): boolean => entries.length === 0;

/** With no zone, its entry into the picture. */
export const entryOf = ({ entries }: Pick<Track, 'entries'>, zone?: string): Entry | undefined =>
  entries.find((entry) => entry.zone === zone);

/** It was seen to come, and did not stand there before. */
export const hasArrived = (track: Track): boolean => !isTentative(track) && !entryOf(track)?.wasThere;

export const hasMovedLately = ({ moved }: Track, atMs: number): boolean =>
  moved !== undefined && atMs - moved.untilMs <= TRACKING.lostAfterMs;

/** More than one still shows it on the move. In a lone still, a car that passes looks like one that has parked. */
export const wasSeenMoving = ({ moved, firstSeenMs }: Track): boolean => (moved?.untilMs ?? -Infinity) > firstSeenMs;
