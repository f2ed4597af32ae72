import { join } from 'node:path';
import { type Camera, openCamera, startAgent } from '../agent/agent.js';
import type { GateOptions } from '../agent/changeGate.js';
import { type Destination, toInbox } from '../agent/destinations.js';
import { startListening } from '../agent/push/startListening.js';
import { Devices } from '../agent/sources/devices.js';
import type { Still } from '../agent/sources/source.js';
import { Spool } from '../agent/spool/spool.js';
import { type CameraConfig, camerasWithSource, isPolled } from '../shared/config/cameraSchema.js';
import type { Project } from '../shared/config/project.js';
import { type Troubles, UNKNOWN_TROUBLES } from '../shared/pipeline/troubles.js';
import type { Inbox } from '../shared/storage/inbox.js';
import { messageOf } from '../shared/util/errors.js';
import type { Log } from '../shared/util/log.js';
import { lookUp } from '../shared/util/names.js';
import { listOf } from '../shared/util/text.js';

const SPOOL_LIMIT_BYTES = 100e6;
/** Within the data folder. It is kept apart from the spool of `watchpost capture`, whose stills may be meant for Azure. */
export const STATE_FOLDER = 'dev-spool';

export interface Capture {
  /** Captures from this project's cameras, in place of any before. One that is set up wrongly is left out. */
  follow(project: Project): Promise<void>;
  /** The last still of a camera that is polled, unless taking one has failed since. */
  readonly presentStillOf: (camera: string) => Buffer | undefined;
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
  /** What to add to the gate of a camera that has a source. */
  gateFor?: (camera: Camera, config: CameraConfig) => Partial<GateOptions>,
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

  const presentStills = new Map<string, Buffer | undefined>();
  let stopAgent = (): Promise<void> => Promise.resolve();
  return {
    presentStillOf: (camera) => lookUp(presentStills, camera),
    async follow(project) {
      const { setup } = project;
      await stopAgent();
      presentStills.clear();
      const onStill = (camera: string, still?: Still): void => {
        const config = setup.cameras.get(camera);
        // A folder's latest file may be days old.
        if (config && isPolled(config)) presentStills.set(camera, still?.bytes);
      };
      for (const subject of subjects) troubles.note(subject);
      const cameras = camerasWithSource(setup.cameras).flatMap(([name, config]) => {
        try {
          const camera = openCamera(name, config, setup, { ...project, devices, log, stateFolder });
          return [{ ...camera, gate: { ...camera.gate, ...gateFor?.(camera, config) } }];
        } catch (error) {
          refuse(`Camera ${name}`, error);
          return [];
        }
      });
      const options = { timezone: setup.timezone, log, onTrouble };
      const stopListening = await startListening(
        setup.cameras,
        { ...project, stateFolder },
        { ...options, destination: pushed },
      ).catch((error: unknown) => refuse('Listening for cameras', error));
      const stopPolling = startAgent(cameras, { ...options, destination: polled, onStill });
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
