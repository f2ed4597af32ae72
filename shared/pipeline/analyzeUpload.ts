import { lookUp } from '../config/block.js';
import { rulesFor } from '../rules/judge.js';
import { ANY_UPLOAD } from '../rules/labels.js';
import { cameraOf, eventIdOf } from '../storage/names.js';
import { sha256, shortHash } from '../util/hash.js';
import { oneLine } from '../util/text.js';
import { isMeantAsPicture } from '../vision/picture/format.js';
import { decide } from './decide.js';
import { examine } from './examine.js';
import { flushOutbox } from './outbox.js';
import type { EventIdentity } from './records.js';
import type { Context } from './services.js';

export interface Upload {
  /** Within the inbox. */
  readonly name: string;
  readonly bytes: Buffer;
  readonly uploadedAtMs: number;
}

/**
 * Takes one upload from bytes to alerts. It may be run twice for the same upload, even at once, or die at any line:
 * the one write of the camera's state decides, and everything after that write can be done again.
 */
export async function analyzeUpload(context: Context, { name, bytes, uploadedAtMs }: Upload): Promise<void> {
  const { store, log } = context;
  const camera = cameraOf(name);
  const setup = await context.setups.current(log);
  const wantsAnyFile = rulesFor(camera, setup.rules).some(({ labels }) => labels.includes(ANY_UPLOAD));
  if (!wantsAnyFile && !isMeantAsPicture(name, bytes)) {
    log.info(`${oneLine(name)}: passed over, as it is not a picture.`);
    return;
  }

  // Cameras overwrite one name and repeat base names, so a picture is its whole path and its bytes.
  const upload = { name, bytes: bytes.length, sha256: sha256(bytes) };
  const pictureId = shortHash(name, upload.sha256);
  const identity: EventIdentity = {
    id: eventIdOf(uploadedAtMs, pictureId),
    camera,
    at: new Date(uploadedAtMs).toISOString(),
    upload,
  };
  if (await store.hasEvent(identity.id)) {
    log.info(`${oneLine(name)}: already handled.`);
    const stored = await store.readCamera(camera);
    if (stored) await flushOutbox(context, stored.value, identity.id);
    return;
  }

  const examination = await examine(
    name,
    bytes,
    () => context.detectors.get(setup, log),
    lookUp(setup.cameras, camera)?.detail ?? setup.detail,
  );
  if (examination.problem) {
    log[examination.outcome === 'unreadable' ? 'warn' : 'error'](`${oneLine(name)}: ${examination.problem}`);
  }
  const { state, event, isRepeat } = await decide(context, setup, { identity, pictureId, examination });
  log.info(`${oneLine(name)}: ${event.reasons.join(' ')}`);
  // An alert's event is written from the outbox. A repeat only fills the gap that a dead run may have left.
  if (!event.alert) await store.writeEvent(event, isRepeat ? { etag: undefined } : undefined);
  await flushOutbox(context, state, identity.id);
}
