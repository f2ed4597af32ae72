import type { Keep } from '../shared/config/settings.js';
import { localDateOf } from '../shared/domain/schedule.js';
import { dispatch } from '../shared/pipeline/delivery/dispatch.js';
import { noticeId, toOwner } from '../shared/pipeline/delivery/notices.js';
import type { Context } from '../shared/pipeline/services.js';
import { STORE } from '../shared/pipeline/troubles.js';
import { messageOf } from '../shared/util/errors.js';
import { SECOND_MS, toIso } from '../shared/util/time.js';
import { notePruned } from './history/daysHeld.js';
import { fitInto, keptBytesOf } from './history/prune.js';
import { thinVisits } from './history/thin.js';
import { diskRoomOf } from './storage/diskRoom.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';

const CHECK_EVERY_MS = 2 * SECOND_MS;
/** Pruning reads every event, so it goes down to this share of the limit and is then not needed for a while. */
const PRUNED_SHARE = 0.97;
/** With less room than one large still takes, the disk is full, though the database's log may still have some. */
const FULL_BYTES = 1e6;
/** However short the disk is, the history may take this much, or this share of a small disk. */
const LEAST_HISTORY = { bytes: 200e6, share: 0.25 };

/** Keeps the history within its limit and the disk's room, and says when the disk takes no more. Returns how to stop. */
export function watchDisk(context: Context, storage: EmbeddedStorage, keep: Keep): () => Promise<void> {
  const { store, troubles, log } = context;
  let [wasFailing, wasShort, thinnedAtMs, ceilingBytes] = [false, false, storage.clock.steadyMs(), Infinity];

  async function findProblem(): Promise<string | undefined> {
    const isSaved = storage.database.save();
    const startMs = storage.clock.steadyMs();
    await thinVisits(storage, store, thinnedAtMs);
    thinnedAtMs = startMs;

    const { totalBytes, freeBytes, roomBytes } = await diskRoomOf(storage.database);
    const keptBytes = keptBytesOf(storage);
    // When another program fills the disk, the history stops growing. Giving it up would only feed that program.
    if (roomBytes >= 0) ceilingBytes = keptBytes + roomBytes;
    // Pruning must not lower the ceiling again and again. A database that has been replaced does lower it.
    else ceilingBytes = Math.min(ceilingBytes, wasShort ? keptBytes / PRUNED_SHARE ** 2 : keptBytes);
    wasShort = roomBytes < 0;
    const leastBytes = Math.min(LEAST_HISTORY.bytes, LEAST_HISTORY.share * totalBytes);
    const limitBytes = Math.min(keep.diskBytes, Math.max(ceilingBytes, leastBytes));
    if (keptBytes > limitBytes) await notePruned(storage, await fitInto(storage, store, PRUNED_SHARE * limitBytes));
    if (freeBytes < FULL_BYTES) return 'Its disk is full.';
    storage.database.share();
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
