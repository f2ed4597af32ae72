export interface Still {
  readonly bytes: Buffer;
  readonly atMs: number;
  /** Set on the still that tells the owner that its camera is being thinned: its daily uploads. */
  readonly thinnedTo?: number;
  /** How many changed stills the ration has left out since the last one that it let through. */
  readonly leftOutCount?: number;
}

/** Gives a camera's stills as they are asked for, until it fails or `signal` stops it. It can then be started again. */
export type Source = (signal: AbortSignal) => AsyncIterable<Still>;

/** A camera's failure, worded for the owner. Its message never holds a password. */
export class CameraError extends Error {
  override name = 'CameraError';
}

/** The camera answers, but has no still at this address. */
export class WrongAddress extends CameraError {}

/** Nothing answers on this port. */
export class Unreachable extends CameraError {}
