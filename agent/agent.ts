import { setTimeout as sleep } from 'node:timers/promises';
import type { CameraConfig } from '../shared/config/cameraSchema.js';
import type { Setup } from '../shared/config/setup.js';
import { canNameFolder } from '../shared/storage/names.js';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import type { Log } from '../shared/util/log.js';
import { oneLine } from '../shared/util/text.js';
import { SECOND_MS } from '../shared/util/time.js';
import { changeGate, type GateOptions, gateOptionsOf } from './changeGate.js';
import type { Destination } from './destinations.js';
import { openSource, type Site } from './sources/openSource.js';
import type { Source, Still } from './sources/source.js';
import { DEFAULT_NAME_TEMPLATE, nameStill } from './stillNames.js';
import { Trouble } from './trouble.js';

export interface Camera {
  readonly name: string;
  readonly source: Source;
  readonly gate: GateOptions;
}

export interface AgentOptions {
  readonly destination: Destination;
  readonly timezone: string;
  readonly log: Log;
  readonly nameTemplate?: string;
}

export function openCamera(name: string, config: CameraConfig, setup: Setup, site: Site): Camera {
  try {
    if (!canNameFolder(name)) throw new ConfigError('Its name cannot be the name of a folder.');
    return { name, source: openSource(name, config, site).source, gate: gateOptionsOf(name, config, setup) };
  } catch (error) {
    throw new ConfigError(`Camera ${oneLine(name)}: ${messageOf(error)}`);
  }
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

async function watch({ name, source, gate }: Camera, options: AgentOptions, signal: AbortSignal): Promise<void> {
  const { destination, timezone, log, nameTemplate = DEFAULT_NAME_TEMPLATE } = options;
  const trouble = new Trouble(`Camera ${name}`, log);
  let lastMs = -Infinity;
  const pass = changeGate(gate, async ({ bytes, atMs }: Still) => {
    // A still's time is its name, so a second still of the same instant is moved on by a millisecond.
    lastMs = atMs <= lastMs && atMs > lastMs - SECOND_MS ? lastMs + 1 : atMs;
    const still = { bytes, atMs: lastMs };
    await destination.keep(name, { ...still, name: nameStill(nameTemplate, name, still, timezone) });
  });

  const isStopping = (): boolean => signal.aborted;
  while (!isStopping()) {
    try {
      for await (const still of source(signal)) {
        const problem = await pass(still);
        if (problem === undefined) trouble.clear();
        else trouble.report(problem);
        if (isStopping()) return;
      }
    } catch (error) {
      if (isStopping()) return;
      trouble.report(messageOf(error));
      await trouble.backOff(signal);
    }
  }
}
