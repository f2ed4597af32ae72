import { clamp } from '../shared/domain/box.js';
import { dispatch } from '../shared/pipeline/delivery/dispatch.js';
import { behindNotice, toOwner } from '../shared/pipeline/delivery/notices.js';
import type { Context } from '../shared/pipeline/services.js';
import { messageOf } from '../shared/util/errors.js';
import { DAY_MS, SECOND_MS, toIso } from '../shared/util/time.js';
import type { Pacer } from './pacer.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';
import { cameraOfUpload } from './uploadTurns.js';

const SUBJECT = 'Keeping up with the cameras';
const CAUSE =
  'This computer is too slow for all that they send. Busy cameras are slowed, and their alerts may be late.';
/** Less is a burst. A second in which all is well takes a second off again. */
const BEHIND_FOR_MS = 45 * SECOND_MS;

/** Adjusts the cameras' pace, and says when Watchpost cannot keep up. Returns how to stop. */
export function watchLoad(context: Context, storage: EmbeddedStorage, pacer: Pacer): () => void {
  const { troubles, setups, log, nowMs } = context;
  let [checkedAtMs, behindMs, notifiedAtMs] = [performance.now(), 0, -Infinity];

  async function check(): Promise<void> {
    const elapsedMs = performance.now() - checkedAtMs;
    checkedAtMs += elapsedMs;
    const waiting = storage.uploads.peekAll().map((upload) => ({ id: upload.id, camera: cameraOfUpload(upload) }));
    const isBehind = pacer.adjust(waiting, elapsedMs);
    // A laptop that wakes has not been behind for all that time.
    const stepMs = Math.min(elapsedMs, 5 * SECOND_MS);
    behindMs = clamp(behindMs + (isBehind ? stepMs : -stepMs), 0, BEHIND_FOR_MS);
    if (behindMs === 0 && troubles.has(SUBJECT)) {
      troubles.note(SUBJECT);
      log.info(`${SUBJECT}: working again.`);
    }
    if (behindMs < BEHIND_FOR_MS || troubles.has(SUBJECT)) return;
    troubles.note(SUBJECT, CAUSE);
    log.warn(`${SUBJECT}: ${CAUSE}`);
    if (checkedAtMs - notifiedAtMs < DAY_MS) return;
    notifiedAtMs = checkedAtMs;
    await dispatch(context, toOwner(behindNotice(toIso(nowMs())), await setups.current(log)));
  }

  const timer = setInterval(() => void check().catch((error: unknown) => log.error(messageOf(error))), SECOND_MS);
  return () => clearInterval(timer);
}
