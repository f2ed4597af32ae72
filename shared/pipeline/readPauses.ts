import type { Pause } from '../rules/pauses.js';
import { explainStorageError } from '../storage/errors.js';
import type { Context } from './services.js';

/** A failure to read them silences nothing. */
export const readPauses = ({ store, log }: Context): Promise<Pause[]> =>
  store.config.readPauses().catch((error: unknown) => {
    log.error(`The camera counts as armed, since snoozes cannot be read. ${explainStorageError(error)}`);
    return [];
  });
