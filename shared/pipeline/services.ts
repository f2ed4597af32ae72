import type { Environment } from '../config/references.js';
import { readSettings, type Settings } from '../config/settings.js';
import type { Picture } from '../picture/picture.js';
import { openAccount } from '../storage/account.js';
import type { CameraEvent } from '../storage/formats.js';
import { Store } from '../storage/store.js';
import type { Log } from '../util/log.js';
import { DetectorSource } from './detectorSource.js';
import { SetupSource } from './setupSource.js';

/** What one process keeps between runs. */
export interface Services {
  readonly environment: Environment;
  readonly settings: Settings;
  readonly store: Store;
  readonly setups: SetupSource;
  readonly detectors: DetectorSource;
  readonly nowMs: () => number;
}

/** What one run works with. */
export interface Context extends Services {
  readonly log: Log;
  /** The still that the run is for, so that its messages need not fetch it again. */
  readonly inHand?: { readonly event: CameraEvent; readonly picture: Picture };
}

export async function createServices(environment: Environment, log: Log, nowMs = Date.now): Promise<Services> {
  // A mistyped time zone must not silence the cameras.
  const settings = readSettings(environment, (problem) => log.error(`${problem} It is being ignored.`));
  const store = new Store(await openAccount(environment));
  return {
    environment,
    settings,
    store,
    setups: new SetupSource(store.config, settings, environment, nowMs),
    detectors: new DetectorSource(store.config, settings, nowMs),
    nowMs,
  };
}
