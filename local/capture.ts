import { join } from 'node:path';
import { openCamera, startAgent } from '../agent/agent.js';
import { type Destination, toInbox } from '../agent/destinations.js';
import { startListening } from '../agent/push/startListening.js';
import { Devices } from '../agent/sources/devices.js';
import { Spool } from '../agent/spool/spool.js';
import { camerasWithSource } from '../shared/config/cameraSchema.js';
import type { Project } from '../shared/config/project.js';
import { type Troubles, UNKNOWN_TROUBLES } from '../shared/pipeline/troubles.js';
import type { Inbox } from '../shared/storage/inbox.js';
import { messageOf } from '../shared/util/errors.js';
import type { Log } from '../shared/util/log.js';
import { listOf } from '../shared/util/text.js';

const SPOOL_LIMIT_BYTES = 100e6;
/** Within the data folder. It is kept apart from the spool of `watchpost capture`, whose stills may be meant for Azure. */
export const STATE_FOLDER = 'dev-spool';

export interface Capture {
  /** Captures from this project's cameras, in place of any before. One that is set up wrongly is left out. */
  follow(project: Project): Promise<void>;
  stop(): Promise<void>;
}

export async function startDevCapture(inbox: Inbox, dataFolder: string, log: Log): Promise<Capture> {
  const stateFolder = join(dataFolder, STATE_FOLDER);
  const destination = toInbox(inbox, await Spool.open(stateFolder, SPOOL_LIMIT_BYTES, log), log, () => undefined);
  return captureTo({ polled: destination, pushed: destination }, stateFolder, log, UNKNOWN_TROUBLES);
}

export function captureTo(
  { polled, pushed }: { readonly polled: Destination; readonly pushed: Destination },
  stateFolder: string,
  log: Log,
  troubles: Troubles,
): Capture {
  const devices = new Devices();
  const subjects = new Set<string>();
  function onTrouble(subject: string, cause?: string): void {
    subjects.add(subject);
    troubles.note(subject, cause);
  }
  function refuse(subject: string, error: unknown): undefined {
    log.error(messageOf(error));
    onTrouble(subject, messageOf(error).replace(`${subject}: `, ''));
  }

  let stopAgent = (): Promise<void> => Promise.resolve();
  return {
    async follow(project) {
      const { setup } = project;
      await stopAgent();
      for (const subject of subjects) troubles.note(subject);
      const cameras = camerasWithSource(setup.cameras).flatMap(([name, config]) => {
        try {
          return [openCamera(name, config, setup, { ...project, devices, log, stateFolder })];
        } catch (error) {
          refuse(`Camera ${name}`, error);
          return [];
        }
      });
      const options = { timezone: setup.timezone, log, onTrouble };
      const stopListening = await startListening(setup.cameras, project, { ...options, destination: pushed }).catch(
        (error: unknown) => refuse('Listening for cameras', error),
      );
      const stopPolling = startAgent(cameras, { ...options, destination: polled });
      if (cameras.length > 0) log.info(`Capturing from ${listOf(cameras.map(({ name }) => name))}.`);
      stopAgent = async () => {
        await Promise.all([stopPolling(), stopListening?.()]);
      };
    },
    async stop() {
      await stopAgent();
      await Promise.all([...new Set([polled, pushed])].map((destination) => destination.stop()));
    },
  };
}
