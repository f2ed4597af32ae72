import type { Environment } from '../config/references.js';
import { readSettings, type Settings } from '../config/settings.js';
import type { Setup } from '../config/setup.js';
import { originOfApp } from '../notify/links.js';
import type { Picture } from '../picture/picture.js';
import type { CameraEvent } from '../storage/formats.js';
import type { Storage } from '../storage/storage.js';
import { Store } from '../storage/store.js';
import type { Log } from '../util/log.js';
import { DecodedStills } from './analysis/decodedStills.js';
import { DetectorSource } from './detectorSource.js';
import { SetupSource } from './setupSource.js';
import { type Troubles, UNKNOWN_TROUBLES } from './troubles.js';

/** What one process keeps between runs. */
export interface Services {
  readonly environment: Environment;
  readonly settings: Settings;
  readonly store: Store;
  readonly setups: SetupSource;
  readonly detectors: DetectorSource;
  readonly decodedStills: DecodedStills;
  readonly troubles: Troubles;
  /** Where the links in a channel's messages lead. With none, they have no links. */
  readonly originFor: (channel: string, setup: Setup) => string | undefined;
  /** The still that was last taken of a camera, where the process that serves the page also captures. */
  readonly presentStillOf?: (camera: string) => Buffer | undefined;
  /** The process stays connected to the brokers that have `control: true`. */
  readonly takesCommands?: boolean;
  /** How far back the history goes, where Watchpost itself deletes it. */
  readonly describeHistory?: () => Promise<string>;
  readonly nowMs: () => number;
  /** For how long something has taken, since `nowMs` may be stepped. */
  readonly steadyMs: () => number;
}

/** What one run works with. */
export interface Context extends Services {
  readonly log: Log;
  /** The still that the run is for, so that its messages need not fetch it again. */
  readonly inHand?: { readonly event: CameraEvent; readonly picture: Picture };
}

export function servicesOver(
  storage: Storage,
  environment: Environment,
  log: Log,
  nowMs = Date.now,
  steadyMs = nowMs,
): Services {
  // A mistyped time zone must not silence the cameras.
  const settings = readSettings(environment, (problem) => log.error(`${problem} It is being ignored.`));
  const store = new Store(storage);
  return {
    environment,
    settings,
    store,
    setups: new SetupSource(store.config, settings, environment, steadyMs),
    detectors: new DetectorSource(store.config, settings, steadyMs),
    decodedStills: new DecodedStills(),
    troubles: UNKNOWN_TROUBLES,
    originFor: () => settings.WATCHPOST_PUBLIC_URL ?? originOfApp(environment),
    nowMs,
    steadyMs,
  };
}
