import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import type { MqttChannelConfig } from '../../config/channelSchema.js';
import type { Setup } from '../../config/setup.js';
import type { Broker, Publication } from '../../notify/mqtt/broker.js';
import { conditionOf, NEW_HEALTH } from '../../rules/health.js';
import { pauseOf } from '../../rules/pauses.js';
import type { CameraSummary } from '../../storage/formats.js';
import { messageOf } from '../../util/errors.js';
import { uniqueBy } from '../../util/lists.js';
import { foldName, isSameName } from '../../util/names.js';
import { readPauses } from '../readPauses.js';
import type { Context } from '../services.js';

export const brokersOf = ({ channels }: Setup): { name: string; config: MqttChannelConfig }[] =>
  [...channels].flatMap(([name, config]) => (config.kind === 'mqtt' ? [{ name, config }] : []));

/** As the configuration spells each, or else its first upload. */
export const cameraNamesOf = (setup: Setup, known: readonly CameraSummary[]): string[] =>
  uniqueBy([...setup.cameras.keys(), ...known.map(({ camera }) => camera)], foldName);

/** Tells each MQTT broker which cameras there are, and which work and are armed. A failure waits for the next round. */
export async function showStatus(context: Context, listed?: readonly CameraSummary[]): Promise<void> {
  const { store, setups, log, environment, takesCommands = false, nowMs } = context;
  const setup = await setups.current(log);
  if (brokersOf(setup).length === 0) return;
  const { Broker } = await import('../../notify/mqtt/broker.js');
  const { controlsOf, discoveryOf, stateOf } = await import('../../notify/mqtt/homeAssistant.js');
  const known = listed ?? (await store.listCameras());
  const cameras = cameraNamesOf(setup, known);
  const cameraStates = cameras.flatMap((camera) => {
    const health = known.find((one) => isSameName(one.camera, camera))?.health ?? NEW_HEALTH;
    const isWorking = health.lastUploadMs !== undefined && conditionOf(camera, health, setup, nowMs()) === 'working';
    return [...discoveryOf(camera, setup), stateOf(camera, 'working', isWorking)];
  });

  const targets = [undefined, ...cameras];

  /** Another run may publish a newer state before this one's arrives, so it goes on until what it published still holds. */
  async function showArmed(broker: Broker, shown?: readonly Publication[]): Promise<void> {
    const pauses = await readPauses(context);
    const states = targets.map((camera) => stateOf(camera, 'armed', !pauseOf(pauses, camera, nowMs())));
    if (isDeepStrictEqual(states, shown)) return;
    await broker.publish(states);
    return showArmed(broker, states);
  }

  async function showTo(config: MqttChannelConfig): Promise<void> {
    const broker = new Broker(config, environment);
    const controls = targets.flatMap((camera) => controlsOf(camera, takesCommands && config.control));
    try {
      await broker.open();
      // A broker that forbids discovery still gets the state.
      await broker.publish([...cameraStates, ...controls]).finally(() => showArmed(broker));
    } finally {
      await broker.close();
    }
  }
  await pMap(brokersOf(setup), ({ name, config }) =>
    showTo(config).catch((error: unknown) =>
      log.warn(`Could not publish the state of the cameras to ${name}. ${messageOf(error)}`),
    ),
  );
}
