import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { identify } from '../../shared/pipeline/analysis/identify.js';
import { uploadFactsOf } from '../../shared/storage/inbox.js';
import { CONTAINERS, QUEUES } from '../../shared/storage/names.js';
import { ConfigError, messageOf } from '../../shared/util/errors.js';
import type { Log } from '../../shared/util/log.js';
import { oneLine } from '../../shared/util/text.js';
import { HOUR_MS, toIso } from '../../shared/util/time.js';
import { prepareContent } from '../storage/contents.js';
import type { Change } from '../storage/database.js';
import type { EmbeddedStorage } from '../storage/embeddedStorage.js';
import { readSavedBlobs, readSavedMessages, type SavedBlob } from './azuriteFiles.js';

/** In the container of the configuration. It is written last, with the queues' messages. */
const DONE = 'taken-over';
const BATCH_BYTES = 2e6;

/**
 * Copies what `dev` has stored in the data folder, once. If that is cut off, the next start goes on with what is
 * missing. Each blob counts as written now, so that none expires before its owner has had time to see it.
 */
export async function takeOver(
  storage: EmbeddedStorage,
  dataFolder: string,
  log: Log,
  onProgress: (done: number, total: number) => void,
): Promise<void> {
  const [config, folder] = [storage.container(CONTAINERS.config), join(dataFolder, 'storage')];
  if (await config.describe(DONE)) return;
  // Damage may have taken the note, and what `dev` stored is long out of date by then.
  const [blobs, messages] = existsSync(folder) && storage.salvages.length === 0 ? await readSaved(folder) : [[], []];
  const unreadable = (name: string) => (error: unknown) =>
    log.error(`${oneLine(name)} could not be taken over: ${messageOf(error)}`);
  const isOwedEvent = owedEventsOf(blobs);

  let [batch, batchBytes]: [Change[], number] = [[], 0];
  function save(): void {
    storage.database.change(...batch);
    if (storage.database.problem !== undefined)
      throw new ConfigError(
        `There is no room to take over ${folder}. Free some, or move that folder away to start afresh.`,
      );
    [batch, batchBytes] = [[], 0];
  }
  for (const [index, blob] of blobs.entries()) {
    onProgress(index + 1, blobs.length);
    const container = storage.container(blob.container);
    const bytes = (await container.describe(blob.name)) ? undefined : await blob.read().catch(unreadable(blob.name));
    if (!bytes) continue;
    const store = prepareContent(storage.database, bytes, blob.contentType);
    batch.push(container.changeToWrite(blob, store));
    if (isOwedEvent(blob, bytes)) batch.push(storage.uploads.changeToAdd(blob, 0, store));
    if ((batchBytes += bytes.length) >= BATCH_BYTES) save();
  }

  for (const { queue, visibleAtMs, read } of messages) {
    const body = await read()
      .then(decodeMessage)
      .catch(unreadable(`A message of ${queue}`));
    if (body !== undefined) batch.push(storage.queue(queue).changeToAdd(body, visibleAtMs - Date.now()));
  }
  const note = Buffer.from(toIso(Date.now()));
  const facts = { name: DONE, bytes: note.length };
  batch.push(config.changeToWrite(facts, prepareContent(storage.database, note, 'text/plain')));
  if (blobs.length === 0) {
    storage.database.change(...batch);
    return;
  }
  save();
  log.info(`Took over what "watchpost dev" had stored. It is left in ${folder}, which you may delete.`);
}

/** Watchpost's own, the oldest first. The rest is the function host's. */
async function readSaved(folder: string): Promise<[SavedBlob[], Awaited<ReturnType<typeof readSavedMessages>>]> {
  const [containers, queues]: [string[], string[]] = [Object.values(CONTAINERS), Object.values(QUEUES)];
  try {
    return [
      (await readSavedBlobs(folder))
        .filter(({ container }) => containers.includes(container))
        .sort((a, b) => a.writtenAtMs - b.writtenAtMs),
      (await readSavedMessages(folder)).filter(({ queue }) => queues.includes(queue)),
    ];
  } catch (error) {
    throw new ConfigError(
      `What "watchpost dev" stored in ${folder} cannot be read (${oneLine(messageOf(error))}). Move that folder away to start afresh.`,
    );
  }
}

/** An upload of `dev`'s last hour that has no event was not analysed before it stopped. */
function owedEventsOf(blobs: readonly SavedBlob[]): (blob: SavedBlob, bytes: Buffer) => boolean {
  const events = blobs.filter(({ container }) => container === CONTAINERS.events);
  const pictureIds = new Set(events.map(({ name }) => /-(\w+)\.json$/.exec(name)?.[1]));
  const sinceMs = (blobs.findLast(({ container }) => container === CONTAINERS.inbox)?.writtenAtMs ?? 0) - HOUR_MS;
  return (blob, bytes) =>
    blob.container === CONTAINERS.inbox &&
    blob.writtenAtMs >= sinceMs &&
    !pictureIds.has(identify({ ...uploadFactsOf(blob), bytes }).pictureId);
}

const decodeMessage = (text: Buffer): unknown => JSON.parse(Buffer.from(text.toString(), 'base64').toString());
