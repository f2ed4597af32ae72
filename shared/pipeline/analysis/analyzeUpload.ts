import { rulesFor } from '../../config/ruleSchema.js';
import { decodedOnce } from '../../picture/closeUp.js';
import { isMeantAsPicture } from '../../picture/format.js';
import { inTurnIfLarge } from '../../picture/largeFiles.js';
import { wantsEveryUpload } from '../../rules/filters.js';
import { toSentence } from '../../rules/reasonWording.js';
import { trackStill } from '../../rules/trackStill.js';
import type { CameraState } from '../../storage/formats.js';
import type { Upload } from '../../storage/inbox.js';
import type { Store } from '../../storage/store.js';
import { oneLine } from '../../util/text.js';
import { inCameraTurn, readCameraState, recallCameraState, type StoredCameraState } from '../cameraState.js';
import { flushOutbox } from '../delivery/outbox.js';
import type { Context } from '../services.js';
import type { StoredSetup } from '../setupSource.js';
import { compare } from './compare.js';
import { detect } from './detect.js';
import { type IdentifiedUpload, identify } from './identify.js';
import { judgeUnlessPaused } from './judgeUnlessPaused.js';
import { MAX_RECENT_PICTURES } from './nextState.js';
import { type OpenedStill, openStill } from './openStill.js';
import { type StoredVerdict, storeVerdict } from './storeVerdict.js';

/**
 * Takes one upload from bytes to alerts. It may be run twice for the same upload, even at once, or die at any line:
 * the one write of the camera's state decides, and everything after that write can be done again.
 */
export async function analyzeUpload(context: Context, received: Upload): Promise<void> {
  const { store, setups, log, decodedStills } = context;
  const setup = await setups.current(log);
  const upload = identify(received);
  if (!isMeantAsPicture(upload.name, upload.bytes) && !rulesFor(upload.camera, setup.rules).some(wantsEveryUpload)) {
    log.info(`${oneLine(upload.name)}: passed over, as it is not a picture.`);
    return;
  }
  const judge = async (): Promise<StoredVerdict | undefined> => {
    const [still, stored] = await Promise.all([
      openStill(upload, setup, decodedStills),
      recallCameraState(store, upload.camera),
    ]);
    return (await wasHandled(store, upload, stored.value)) ? undefined : analyse(context, setup, upload, still, stored);
  };
  const result = await inCameraTurn(store, upload.camera, () => inTurnIfLarge(upload.bytes.length, judge));
  if (result) return deliver(context, result);
  log.info(`${oneLine(upload.name)}: already handled.`);
  await flushOutbox(context, (await readCameraState(store, upload.camera)).value, upload.eventId);
}

async function analyse(
  context: Context,
  setup: StoredSetup,
  upload: IdentifiedUpload,
  still: OpenedStill,
  stored: StoredCameraState,
): Promise<StoredVerdict> {
  const { store, detectors, log } = context;
  const { memory } = stored.value;
  const compared = compare(still, memory, setup);
  const observation = await detect(compared, setup, () => detectors.get(setup, log));
  const tracked = trackStill(observation, memory, setup);
  const verdict = await judgeUnlessPaused(context, upload, tracked, memory, setup);
  const result = await storeVerdict(context, { upload, picture: still.picture, observation, setup }, stored, verdict);
  return result ?? analyse(context, setup, upload, still, await readCameraState(store, upload.camera));
}

/** Storage is asked only about an upload that the camera remembers, or that is older than it can be sure to. */
async function wasHandled(store: Store, upload: IdentifiedUpload, state: CameraState): Promise<boolean> {
  const { recentPictureIds, memory, health } = state;
  const isLate = upload.atMs < (memory.scene?.history.atMs ?? health.lastUploadMs ?? 0);
  const mayHaveBeen =
    recentPictureIds.includes(upload.pictureId) || (isLate && recentPictureIds.length === MAX_RECENT_PICTURES);
  return mayHaveBeen && store.hasEvent(upload.eventId);
}

async function deliver(context: Context, { state, event, picture, isRepeat }: StoredVerdict): Promise<void> {
  const { store, log } = context;
  const name = oneLine(event.upload.name);
  if (event.problem) log[event.outcome === 'not-analysed' ? 'error' : 'warn'](`${name}: ${event.problem}`);
  log.info(`${name}: ${event.reasons.map(toSentence).join(' ')}`);
  // An event in the outbox is written from there. A repeat writes its event only if the first run died before it could.
  if (!state.outbox.some((entry) => entry.event?.id === event.id))
    await store.writeEvent(event, isRepeat ? { etag: undefined } : undefined);
  await flushOutbox(
    { ...context, inHand: picture && { event, picture: event.alert ? decodedOnce(picture) : picture } },
    state,
    event.id,
  );
}
