import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { resolveSource } from '../shared/config/cameraAddress.js';
import type { CameraConfig } from '../shared/config/cameraSchema.js';
import type { Setup } from '../shared/config/setup.js';
import { canNameFolder } from '../shared/storage/names.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { shortHash } from '../shared/util/hash.js';
import type { Log } from '../shared/util/log.js';
import { oneLine } from '../shared/util/text.js';
import { SECOND_MS } from '../shared/util/time.js';
import { changeGate, type GateOptions, gateOptionsOf, type Keep } from './changeGate.js';
import type { Destination } from './destinations.js';
import { Quota } from './quota.js';
import { openSource, type Site } from './sources/openSource.js';
import type { Source, Still } from './sources/source.js';
import { DEFAULT_NAME_TEMPLATE, nameStill } from './stillNames.js';
import { Trouble } from './trouble.js';

const PACE_CHECK_MS = SECOND_MS / 4;

export interface Camera {
  readonly name: string;
  readonly source: Source;
  readonly gate: GateOptions;
  /** It takes a still only when it is asked for one. A stream's come regardless, and go stale if they are not read. */
  readonly isAsked?: boolean;
}

export interface AgentOptions {
  readonly destination: Destination;
  readonly timezone: string;
  readonly log: Log;
  readonly nameTemplate?: string;
  /** Hears why a camera is failing, and no cause when it works again. */
  readonly onTrouble?: (subject: string, cause?: string) => void;
  /** Hears of each readable still that is taken, whether or not it has changed, and of none when taking one fails. */
  readonly onStill?: (camera: string, still?: Still) => void;
}

/** `defaultUploads` is the daily limit of a polled camera that names none. */
export function openCamera(
  name: string,
  config: CameraConfig,
  setup: Setup,
  site: Site,
  defaultUploads = Infinity,
): Camera {
  requireFolderName(name);
  try {
    const { source, folder } = openSource(name, config, site);
    const uploads = folder === undefined || config.clips ? defaultUploads : Infinity;
    const gate = gateOf(name, config, setup, site.stateFolder, uploads);
    const address = resolveSource(config, site.environment);
    if (typeof address === 'string') return { name, source, gate };
    // ONVIF may fall back to the stream.
    const isAsked = address.url.protocol.startsWith('http') && config.preset !== 'onvif';
    return { name, source, isAsked, gate: { ...gate, steadyMs: () => performance.now() } };
  } catch (error) {
    throw new ConfigError(`Camera ${oneLine(name)}: ${messageOf(error)}`);
  }
}

/** A camera's stills are uploaded to a folder of its name. */
export function requireFolderName(name: string): void {
  if (!canNameFolder(name)) throw new ConfigError(`Camera ${oneLine(name)}: Its name cannot be the name of a folder.`);
}

export function gateOf(
  name: string,
  config: CameraConfig,
  setup: Setup,
  stateFolder?: string,
  defaultUploads = Infinity,
): GateOptions {
  const uploads = config.dailyUploads ?? (config.onlyOnChange ? defaultUploads : Infinity);
  const countPath = stateFolder && join(stateFolder, `uploads-${shortHash(name)}.json`);
  const isDefault = config.dailyUploads === undefined;
  const quota = uploads < Infinity ? new Quota(uploads, setup.timezone, countPath, isDefault) : undefined;
  return { ...gateOptionsOf(name, config, setup), quota };
}

/** Runs each camera by itself. Returns how to stop them. */
export function startAgent(cameras: readonly Camera[], options: AgentOptions): () => Promise<void> {
  const running = cameras.map((camera, index) => {
    const stopping = new AbortController();
    // Cameras start a moment apart, so that their stills are not all in memory at once.
    const turn = sleep((index * SECOND_MS) / cameras.length);
    return { stopping, ended: turn.then(() => watch(camera, options, stopping.signal)) };
  });
  return async () => {
    for (const { stopping } of running) stopping.abort();
    await Promise.all(running.map(({ ended }) => ended));
  };
}

/** Names a camera's stills, and hands them to the destination. */
export function keeperOf(camera: string, options: AgentOptions): Keep {
  const { destination, timezone, log, nameTemplate = DEFAULT_NAME_TEMPLATE } = options;
  let lastMs = -Infinity;
  return async (taken, decoded) => {
    // A still's time is its name, so a second still of the same instant is moved on by a millisecond.
    lastMs = taken.atMs <= lastMs && taken.atMs > lastMs - SECOND_MS ? lastMs + 1 : taken.atMs;
    const still = { ...taken, atMs: lastMs };
    if (still.thinnedTo)
      log.warn(
        `Camera ${camera}: its ${still.thinnedTo} dailyUploads run low, so stills of its busiest regions are left out.`,
      );
    await destination.keep(camera, { ...still, name: nameStill(nameTemplate, camera, still, timezone) }, decoded);
  };
}

async function watch(
  { name, source, gate, isAsked }: Camera,
  options: AgentOptions,
  signal: AbortSignal,
): Promise<void> {
  const trouble = new Trouble(`Camera ${name}`, options.log, options.onTrouble);
  const pass = changeGate(gate, keeperOf(name, options));
  const isStopping = (): boolean => signal.aborted;
  const mayLook = (): boolean => gate.pace?.mayLook() ?? true;
  while (!isStopping()) {
    try {
      for await (const still of source(signal)) {
        if (!isAsked && !mayLook()) continue;
        const problem = await pass(still);
        if (problem === undefined) trouble.clear();
        else trouble.report(problem);
        options.onStill?.(name, problem === undefined ? still : undefined);
        while (isAsked && !mayLook()) await sleep(PACE_CHECK_MS, undefined, { signal });
        if (isStopping()) return;
      }
    } catch (error) {
      if (isStopping()) return;
      trouble.report(messageOf(error));
      options.onStill?.(name);
      await trouble.backOff(signal);
    }
  }
}
