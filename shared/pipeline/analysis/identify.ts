import type { CameraEvent } from '../../storage/formats.js';
import type { Upload, UploadFacts } from '../../storage/inbox.js';
import { cameraOf, captureTimeIn, eventIdOf } from '../../storage/names.js';
import { sha256, shortHash } from '../../util/hash.js';
import { DAY_MS, MINUTE_MS } from '../../util/time.js';
import type { StillFile } from './openStill.js';

export type EventIdentity = Pick<CameraEvent, 'id' | 'camera' | 'at' | 'upload'>;

export interface IdentifiedUpload extends Upload, StillFile {
  /** The same whenever this file is uploaded under this name. */
  readonly pictureId: string;
  readonly identity: EventIdentity;
}

/** Cameras overwrite one name and repeat base names, so a still is known by its whole path and its bytes. */
export function identify(received: Upload): IdentifiedUpload {
  const { name, bytes, wholeBytes = bytes.length } = received;
  const upload = { name, bytes: wholeBytes, sha256: sha256(bytes) };
  const [camera, pictureId, atMs] = [cameraOf(name), shortHash(name, upload.sha256), captureTimeMsOf(received)];
  const identity = { id: eventIdOf(atMs, pictureId), camera, at: new Date(atMs).toISOString(), upload };
  return { ...received, camera, eventId: identity.id, atMs, pictureId, identity };
}

/** The upload's own time stands in when the uploader's clock is plainly wrong. */
export function captureTimeMsOf({
  name,
  uploadedAtMs,
  capturedAtMs = captureTimeIn(name) ?? NaN,
}: UploadFacts): number {
  const isPlausible = capturedAtMs <= uploadedAtMs + MINUTE_MS && capturedAtMs >= uploadedAtMs - 365 * DAY_MS;
  return isPlausible ? capturedAtMs : uploadedAtMs;
}
