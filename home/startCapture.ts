import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { addToInbox, type Destination } from '../agent/destinations.js';
import { Spool } from '../agent/spool/spool.js';
import { type Capture, captureTo, STATE_FOLDER } from '../local/capture.js';
import type { Context } from '../shared/pipeline/services.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';

/** Stills go straight into the store, which is on this disk and so needs no spool. */
export async function startCapture(context: Context, storage: EmbeddedStorage, dataFolder: string): Promise<Capture> {
  const { store, log, troubles } = context;
  const stateFolder = join(dataFolder, STATE_FOLDER);
  if (existsSync(stateFolder)) await emptySpool(context, storage, stateFolder);
  const polled: Destination = {
    keep: (_camera, still) => addToInbox(store.inbox, still),
    stop: () => Promise.resolve(),
  };
  // A camera that pushes is told that its still is kept, and may then delete its own copy.
  const pushed: Destination = { ...polled, keep: (...args) => polled.keep(...args).then(() => storage.confirmSaved()) };
  return captureTo({ polled, pushed }, stateFolder, log, troubles);
}

/** `dev` may have left stills there. */
async function emptySpool({ store, log }: Context, storage: EmbeddedStorage, folder: string): Promise<void> {
  const spool = await Spool.open(folder, Infinity, log);
  for (const lane of spool.lanes) {
    for (let still = await spool.oldest(lane); still; still = await spool.oldest(lane)) {
      await addToInbox(store.inbox, still);
      if (!storage.database.save()) return;
      await still.remove();
    }
  }
}
