import { join } from 'node:path';
import type { ContainerClient } from '@azure/storage-blob';
import { messageOf } from '../../shared/util/errors.js';
import { camerasWithSource, openCamera, startAgent } from '../capture/agent.js';
import { toInbox } from '../capture/destinations.js';
import { Devices } from '../capture/devices.js';
import { Spool } from '../capture/spool/spool.js';
import type { Project } from '../project.js';
import { terminal as log } from '../terminal.js';

const SPOOL_LIMIT_BYTES = 100e6;

export interface DevCapture {
  /** Captures from this project's cameras, in place of any before. One that is set up wrongly is left out. */
  follow(project: Project): Promise<void>;
  stop(): Promise<void>;
}

export async function startDevCapture(inbox: ContainerClient, dataFolder: string): Promise<DevCapture> {
  // Apart from the spool of `watchpost capture`, whose stills may be meant for Azure.
  const stateFolder = join(dataFolder, 'dev-spool');
  const destination = toInbox(inbox, await Spool.open(stateFolder, SPOOL_LIMIT_BYTES, log), log, () => undefined);
  const devices = new Devices();
  let stopAgent = (): Promise<void> => Promise.resolve();
  return {
    async follow(project) {
      const { setup } = project;
      await stopAgent();
      const cameras = camerasWithSource(setup).flatMap(([name, config]) => {
        try {
          return [openCamera(name, config, setup, { ...project, devices, log, stateFolder })];
        } catch (error) {
          log.error(messageOf(error));
          return [];
        }
      });
      stopAgent = startAgent(cameras, { destination, timezone: setup.timezone, log });
    },
    async stop() {
      await stopAgent();
      await destination.stop();
    },
  };
}
