import { basename } from 'node:path';
import pluralize from 'pluralize';
import { dispatch } from '../shared/pipeline/delivery/dispatch.js';
import { noticeId, toOwner } from '../shared/pipeline/delivery/notices.js';
import type { Context } from '../shared/pipeline/services.js';
import { messageOf } from '../shared/util/errors.js';
import { SECOND_MS, toIso } from '../shared/util/time.js';
import { moveDatabase, pathOnceSalvaged } from './storage/damagedFiles.js';
import { diskRoomOf } from './storage/diskRoom.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';
import { hasDamage } from './storage/findDamage.js';
import type { Salvage } from './storage/salvage.js';

/**
 * Checks the whole database once, and finishes each salvage while the cameras are watched. `restoreConfig` puts back
 * what the store may have lost of the configuration. Returns how to stop; the next start goes on from there.
 */
export function watchForDamage(
  context: Context,
  storage: EmbeddedStorage,
  damagedMailPaths: readonly string[],
  restoreConfig: () => Promise<void>,
): () => Promise<void> {
  const { database, salvages } = storage;
  const logError = (error: unknown): void => context.log.error(`Damage is not yet dealt with: ${messageOf(error)}`);
  let isStopped = false;
  let finishing: Promise<unknown> | undefined;
  const reported = new Set<Salvage>();

  async function canCopyMore(salvage: Salvage): Promise<boolean> {
    const { roomBytes } = await diskRoomOf(database);
    const hasRoom = roomBytes > 0 || (salvage.hasKeptLeft() && database.problem === undefined);
    return !isStopped && hasRoom && salvage.progress().leftCount > 0;
  }

  /** It runs again until all that was copied is on disk, and the kept visits with it. */
  async function finish(salvage: Salvage): Promise<void> {
    if (!reported.has(salvage)) await restoreConfig().then(() => storage.saveClock());
    while (await canCopyMore(salvage)) salvage.copyMore();
    if (isStopped) return;
    if (!reported.has(salvage)) await reportSalvage(context, salvage);
    reported.add(salvage);
    if (database.problem !== undefined || salvage.hasKeptLeft()) return;
    salvage.close();
    salvages.shift();
    moveDatabase(salvage.path, pathOnceSalvaged(salvage.path));
  }

  if (damagedMailPaths.length > 0) reportMail(context, damagedMailPaths).catch(logError);
  const timer = setInterval(() => {
    if (salvages[0])
      finishing ??= finish(salvages[0])
        .catch(logError)
        .finally(() => (finishing = undefined));
  }, SECOND_MS / 2);
  if (salvages.length === 0)
    hasDamage(database.path)
      .then((isDamaged) => {
        // An ordinary read may have met the same damage first.
        if (isDamaged && !isStopped && salvages.length + reported.size === 0) database.replace();
      })
      .catch(logError);
  return async () => {
    isStopped = true;
    clearInterval(timer);
    await finishing;
  };
}

function reportSalvage(context: Context, salvage: Salvage): Promise<void> {
  const [{ copiedCount, listedCount, leftCount }, keptPath] = [salvage.progress(), pathOnceSalvaged(salvage.path)];
  const saved =
    listedCount === 0
      ? 'Nothing in it could be read.'
      : `Of the ${listedCount} records and pictures that it still lists, ${copiedCount} are saved.`;
  return report(context, keptPath, "Watchpost's database was damaged", [
    `It is kept as ${keptPath}, and Watchpost goes on with a new one. ${saved}`,
    leftCount > 0
      ? `For ${leftCount} there is no room on the disk. To save them too, free some room, have that file's name end in ".salvaging", and restart.`
      : 'Once it has that name, you may delete it.',
    'Please check the pauses, the marks and the latest visits. A worn memory card is the usual cause, so make a backup and replace the card.',
  ]);
}

const reportMail = (context: Context, paths: readonly string[]): Promise<void> =>
  report(context, paths[0] ?? '', 'Mail in the local inbox was damaged', [
    `${pluralize('file', paths.length, true)} could not be read. Each is kept under another name, such as ${paths[0] ?? ''}.`,
  ]);

async function report(
  context: Context,
  keptPath: string,
  title: string,
  paragraphs: [string, ...string[]],
): Promise<void> {
  const { setups, log, nowMs } = context;
  log.error(`${title}. ${paragraphs[0]}`);
  const notice = { id: noticeId('damage', basename(keptPath)), at: toIso(nowMs()), title, paragraphs };
  await dispatch(context, toOwner(notice, await setups.current(log)));
}
