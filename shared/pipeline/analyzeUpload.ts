import { rulesFor, wantsEveryUpload } from '../rules/filters.js';
import { cameraOf, captureTimeIn, eventIdOf } from '../storage/names.js';
import type { Upload } from '../storage/store.js';
import { sha256, shortHash } from '../util/hash.js';
import { oneLine } from '../util/text.js';
import { DAY_MS, MINUTE_MS } from '../util/time.js';
import { isMeantAsPicture } from '../vision/picture/format.js';
import { decide } from './decide.js';
import { prepare } from './examine.js';
import { flushOutbox } from './outbox.js';
import type { EventIdentity } from './records.js';
import type { Context } from './services.js';

/**
 * Takes one upload from bytes to alerts. It may be run twice for the same upload, even at once, or die at any line:
 * the one write of the camera's state decides, and everything after that write can be done again.
 */
export async function analyzeUpload(context: Context, received: Upload): Promise<void> {
  const { store, log } = context;
  const { name, bytes, uploadedAtMs } = received;
  const camera = cameraOf(name);
  const setup = await context.setups.current(log);
  if (!isMeantAsPicture(name, bytes) && !rulesFor(camera, setup.rules).some(wantsEveryUpload)) {
    log.info(`${oneLine(name)}: passed over, as it is not a picture.`);
    return;
  }

  // Cameras overwrite one name and repeat base names, so a picture is its whole path and its bytes.
  const upload = { name, bytes: bytes.length, sha256: sha256(bytes) };
  const pictureId = shortHash(name, upload.sha256);
  const atMs = timeOf(received);
  const identity: EventIdentity = { id: eventIdOf(atMs, pictureId), camera, at: new Date(atMs).toISOString(), upload };
  if (await store.hasEvent(identity.id)) {
    log.info(`${oneLine(name)}: already handled.`);
    const stored = await store.readCamera(camera);
    if (stored) await flushOutbox(context, stored.value, identity.id);
    return;
  }

  const examining = prepare({ camera, name, bytes, atMs }, setup, () => context.detectors.get(setup, log));
  const { state, event, isRepeat } = await decide(context, setup, {
    identity,
    pictureId,
    bytes,
    uploadedAtMs,
    examining,
  });
  if (event.problem) log[event.outcome === 'unreadable' ? 'warn' : 'error'](`${oneLine(name)}: ${event.problem}`);
  log.info(`${oneLine(name)}: ${event.reasons.join(' ')}`);
  // An alert's event is written from the outbox. A repeat only fills the gap that a dead run may have left.
  if (!event.alert) await store.writeEvent(event, isRepeat ? { etag: undefined } : undefined);
  await flushOutbox(context, state, identity.id);
}

/** When it was taken, unless the uploader's clock is plainly wrong. */
function timeOf({ name, uploadedAtMs, capturedAtMs = captureTimeIn(name) ?? NaN }: Upload): number {
  const isPlausible = capturedAtMs <= uploadedAtMs + MINUTE_MS && capturedAtMs >= uploadedAtMs - 365 * DAY_MS;
  return isPlausible ? capturedAtMs : uploadedAtMs;
}
