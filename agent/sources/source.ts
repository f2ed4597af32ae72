export interface Still {
  readonly bytes: Buffer;
  readonly atMs: number;
}

/** Gives a camera's stills as they are asked for, until it fails or `signal` stops it. It can then be started again. */
export type Source = (signal: AbortSignal) => AsyncIterable<Still>;

/** Already in words for the owner, with no password among them. */
export class CameraError extends Error {
  override name = 'CameraError';
}
