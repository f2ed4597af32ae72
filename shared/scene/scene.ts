import { z } from 'zod';
import { CONFIDENCE } from './numbers.js';
import { parcelWatchSchema } from './parcels/watch.js';
import { bytesSchema, viewSchema } from './stored.js';
import { isLive, isTentative, trackSchema } from './track.js';

/** A stored `ChangeHistory`, which explains each field. */
export const historySchema = z.object({
  reference: viewSchema,
  last: viewSchema,
  atMs: z.number(),
  flicker: bytesSchema,
  speckCells: z.number(),
  calmSpeckCells: z.number().optional(),
  learntStills: z.number(),
});

/** What a camera remembers of its view. It is stored, so every later release must still read it. */
export const sceneSchema = z.object({
  /** Tells whether a still has changed. Its time is that of the latest still. */
  history: historySchema,
  /** What the camera shows when nothing passes. Tells what is new in a still. */
  background: viewSchema,
  /** The model saw the last still that showed a change. */
  wasAnalysed: z.boolean(),
  tracks: z.array(trackSchema),
  nextTrackId: z.number(),
  /** The last still in which something moved, for when no model says what. */
  lastMotionMs: z.number().optional(),
  /** Only while a rule names parcels. */
  parcelWatch: parcelWatchSchema.optional(),
});

export type Scene = z.output<typeof sceneSchema>;

/** The latest still shows something that the model believes in, so its camera is not blind. */
export const showsSomething = ({ tracks, history }: Scene): boolean =>
  tracks.some(({ last, confidence }) => last.atMs === history.atMs && confidence >= CONFIDENCE.likely);

export const isBusy = ({ tracks }: Scene): boolean => tracks.some(({ state }) => state === 'moving');

/** The model has lost something that was not seen to leave, or doubts it, and may do better though nothing changes. */
export const isAnyoneInDoubt = ({ tracks }: Scene): boolean =>
  tracks
    .filter(isLive)
    .some((track) => track.state === 'moving' && (isTentative(track) || track.presence === 'covered'));
