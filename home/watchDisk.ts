import { statfs } from 'node:fs/promises';
import type { Keep } from '../shared/config/settings.js';
import { localDateOf } from '../shared/domain/schedule.js';
import { dispatch } from '../shared/pipeline/delivery/dispatch.js';
import { noticeId, toOwner } from '../shared/pipeline/delivery/notices.js';
import type { Context } from '../shared/pipeline/services.js';
import { STORE } from '../shared/pipeline/troubles.js';
import { messageOf } from '../shared/util/errors.js';
import { HOUR_MS, MINUTE_MS, SECOND_MS, toIso } from '../shared/util/time.js';
import { fitInto, keptBytesOf, makeRoom } from './prune.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';

const CHECK_EVERY_MS = 5 * SECOND_MS;
/** Pruning reads past every old alert, so it goes down to this share of the limit and is then not needed for a while. */
const PRUNED_SHARE = 0.98;
/** With less room than one large still takes, the disk is full, though the database's log may still have some. */
const FULL_BYTES = 1e6;
/** Old quiet stills make way to keep this much free, or this share of a small disk. */
const KEEP_FREE = { bytes: 200e6, share: 0.02 };

/** Keeps the store within its limit, and says when the disk takes no more. Returns how to stop. */
export function watchDisk(context: Context, storage: EmbeddedStorage, folder: string, keep: Keep): () => Promise<void> {
  const { troubles, log, nowMs } = context;
  let [wasFailing, madeRoomAtMs] = [false, -Infinity];

  async function findProblem(): Promise<string | undefined> {
    const isSaved = storage.database.save();
    if (keptBytesOf(storage) > keep.diskBytes) await fitInto(storage, PRUNED_SHARE * keep.diskBytes);
    const { bavail, blocks, bsize } = await statfs(folder);
    const lackingBytes = Math.min(KEEP_FREE.bytes, KEEP_FREE.share * blocks * bsize) - bavail * bsize;
    // Finding that nothing is left to drop means reading every event, so that is not done at each check.
    if (isSaved && lackingBytes > 0 && nowMs() - madeRoomAtMs > MINUTE_MS) {
      madeRoomAtMs = nowMs();
      await makeRoom(storage, 2 * lackingBytes, nowMs() - HOUR_MS);
    }
    if (bavail * bsize < FULL_BYTES) return 'Its disk is full.';
    return isSaved ? undefined : `Its disk is full, or cannot be written (${storage.database.problem ?? ''}).`;
  }

  async function check(): Promise<void> {
    const problem = await findProblem().catch(messageOf);
    troubles.note(STORE, problem && `${problem} Alerts still go, but what happens now may be lost at a restart.`);
    const isNews = (problem !== undefined) !== wasFailing;
    wasFailing = problem !== undefined;
    if (isNews && problem === undefined) log.info(`${STORE}: working again.`);
    if (isNews && problem !== undefined) await tellOwner(context, problem);
  }

  let checking: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    checking ??= check()
      .catch((error: unknown) => log.error(messageOf(error)))
      .finally(() => (checking = undefined));
  }, CHECK_EVERY_MS);
  return async () => {
    clearInterval(timer);
    await checking;
  };
}

/** At most once a day, however often the disk fills and empties. */
async function tellOwner(context: Context, problem: string): Promise<void> {
  const { setups, log, nowMs } = context;
  log.error(`${STORE}: ${problem}`);
  const setup = await setups.current(log);
  const notice = {
    id: noticeId('disk', localDateOf(nowMs(), setup.timezone)),
    at: toIso(nowMs()),
    title: "Watchpost's disk is full or failing",
    paragraphs: [
      `${problem} Alerts still go, but new stills and settings are kept only in memory, and a restart would lose them.`,
      'Free some room on that computer, or lower WATCHPOST_KEEP_DISK. What is in memory is then saved by itself.',
    ],
  };
  await dispatch(context, toOwner(notice, setup));
}
