import { join } from 'node:path';
import type { ContainerClient } from '@azure/storage-blob';
import { openCamera, startAgent } from '../agent/agent.js';
import { toInbox } from '../agent/destinations.js';
import { startListening } from '../agent/push/startListening.js';
import { Devices } from '../agent/sources/devices.js';
import { Spool } from '../agent/spool/spool.js';
import { camerasWithSource } from '../shared/config/cameraSchema.js';
import type { Project } from '../shared/config/project.js';
import { messageOf } from '../shared/util/errors.js';
import type { Log } from '../shared/util/log.js';
import { listOf } from '../shared/util/text.js';

const SPOOL_LIMIT_BYTES = 100e6;

export interface DevCapture {
  /** Captures from this project's cameras, in place of any before. One that is set up wrongly is left out. */
  follow(project: Project): Promise<void>;
  stop(): Promise<void>;
}

export async function startDevCapture(inbox: ContainerClient, dataFolder: string, log: Log): Promise<DevCapture> {
  // This spool is kept apart from that of `watchpost capture`, whose stills may be meant for Azure.
  const stateFolder = join(dataFolder, 'dev-spool');
  const destination = toInbox(inbox, await Spool.open(stateFolder, SPOOL_LIMIT_BYTES, log), log, () => undefined);
  const devices = new Devices();
  let stopAgent = (): Promise<void> => Promise.resolve();
  return {
    async follow(project) {
      const { setup } = project;
      await stopAgent();
      const cameras = camerasWithSource(setup.cameras).flatMap(([name, config]) => {
        try {
          return [openCamera(name, config, setup, { ...project, devices, log, stateFolder })];
        } catch (error) {
          log.error(messageOf(error));
          return [];
        }
      });
      const options = { destination, timezone: setup.timezone, log };
      const stopListening = await startListening(setup.cameras, project, options).catch((error: unknown) =>
        log.error(messageOf(error)),
      );
      const stopPolling = startAgent(cameras, options);
      if (cameras.length > 0) log.info(`Capturing from ${listOf(cameras.map(({ name }) => name))}.`);
      stopAgent = async () => {
        await Promise.all([stopPolling(), stopListening?.()]);
      };
    },
    async stop() {
      await stopAgent();
      await destination.stop();
    },
  };
}
