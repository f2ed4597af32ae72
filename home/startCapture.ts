import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { addToInbox, type Destination } from '../agent/destinations.js';
import { Spool } from '../agent/spool/spool.js';
import { type Capture, captureTo, STATE_FOLDER } from '../local/capture.js';
import { openToShare } from '../shared/pipeline/analysis/openStill.js';
import type { Context } from '../shared/pipeline/services.js';
import { foldName } from '../shared/util/names.js';
import { Pacer } from './pacer.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';
import { watchLoad } from './watchLoad.js';

/** Stills go straight into the store, which is on this disk and so needs no spool. */
export async function startCapture(context: Context, storage: EmbeddedStorage, dataFolder: string): Promise<Capture> {
  const { store, log, troubles, decodedStills } = context;
  const stateFolder = join(dataFolder, STATE_FOLDER);
  if (existsSync(stateFolder)) await emptySpool(context, storage, stateFolder);
  const polled: Destination = {
    keep(_camera, still, decoded) {
      if (decoded) decodedStills.add(still.name, still.bytes, decoded);
      return addToInbox(store.inbox, still);
    },
    stop: () => Promise.resolve(),
  };
  // A camera that pushes is told that its still is kept, and may then delete its own copy.
  const pushed: Destination = {
    ...polled,
    keep: (_camera, still) => addToInbox(store.inbox, still).then(() => storage.confirmSaved()),
  };
  const pacer = new Pacer();
  const capture = captureTo({ polled, pushed }, stateFolder, log, troubles, ({ name, gate }, { rotate }) => ({
    open: (bytes) => openToShare(bytes, rotate),
    // Only a live camera is slowed. A folder's files were chosen by their camera.
    pace: gate.steadyMs && pacer.paceOf(foldName(name)),
  }));
  const stopWatching = watchLoad(context, storage, pacer);
  return {
    ...capture,
    stop() {
      stopWatching();
      return capture.stop();
    },
  };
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
