import type { Setup } from '../../config/setup.js';
import { isMeantAsPicture } from '../../picture/format.js';
import { rulesFor, wantsEveryUpload } from '../../rules/filters.js';
import { follow } from '../../rules/follow.js';
import type { Upload } from '../../storage/store.js';
import { oneLine } from '../../util/text.js';
import { inCameraTurn, readCameraState } from '../cameraState.js';
import { flushOutbox } from '../delivery/outbox.js';
import type { Context } from '../services.js';
import { compare } from './compare.js';
import { detect } from './detect.js';
import { type IdentifiedUpload, identify } from './identify.js';
import { judgeUnlessPaused } from './judgeUnlessPaused.js';
import { openStill } from './openStill.js';
import { type StoredVerdict, storeVerdict } from './storeVerdict.js';

/**
 * Takes one upload from bytes to alerts. It may be run twice for the same upload, even at once, or die at any line:
 * the one write of the camera's state decides, and everything after that write can be done again.
 */
export async function analyzeUpload(context: Context, received: Upload): Promise<void> {
  const { store, setups, detectors, log } = context;
  const setup = await setups.current(log);
  const upload = identify(received);
  if (await passOver(context, upload, setup)) return;

  const result = await inCameraTurn(store, upload.camera, async () => {
    const [still, stored] = await Promise.all([openStill(upload, setup), readCameraState(store, upload.camera)]);
    const { memory } = stored.value;
    const compared = compare(still, memory.scene, setup);
    const observation = await detect(compared, setup, () => detectors.get(setup, log));
    const followed = follow(observation, memory.scene, setup);
    const verdict = await judgeUnlessPaused(context, upload, followed, memory, setup);
    return storeVerdict(context, { upload, picture: still.picture, observation, setup }, stored, verdict);
  });
  await deliver(context, result);
}

/** True for a file that no rule wants, and for an upload that has its event and may only have alerts left to send. */
async function passOver(
  context: Context,
  { name, bytes, camera, identity }: IdentifiedUpload,
  setup: Setup,
): Promise<boolean> {
  const { store, log } = context;
  if (!isMeantAsPicture(name, bytes) && !rulesFor(camera, setup.rules).some(wantsEveryUpload)) {
    log.info(`${oneLine(name)}: passed over, as it is not a picture.`);
    return true;
  }
  if (!(await store.hasEvent(identity.id))) return false;
  log.info(`${oneLine(name)}: already handled.`);
  await flushOutbox(context, (await readCameraState(store, camera)).value, identity.id);
  return true;
}

async function deliver(context: Context, { state, event, isRepeat }: StoredVerdict): Promise<void> {
  const { store, log } = context;
  const name = oneLine(event.upload.name);
  if (event.problem) log[event.outcome === 'not-analysed' ? 'error' : 'warn'](`${name}: ${event.problem}`);
  log.info(`${name}: ${event.reasons.join(' ')}`);
  // An event in the outbox is written from there. A repeat writes its event only if the first run died before it could.
  if (!state.outbox.some((entry) => entry.event?.id === event.id))
    await store.writeEvent(event, isRepeat ? { etag: undefined } : undefined);
  await flushOutbox(context, state, event.id);
}
