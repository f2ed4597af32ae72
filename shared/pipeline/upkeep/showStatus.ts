import pMap from 'p-map';
import type { Setup } from '../../config/setup.js';
import { conditionOf } from '../../rules/health.js';
import type { CameraSummary } from '../../storage/formats.js';
import { messageOf } from '../../util/errors.js';
import type { Context } from '../services.js';

/** Tells each MQTT broker which cameras there are, and which of them work. A failure waits for the next round. */
export async function showStatus(
  context: Context,
  setup: Setup,
  known: readonly Pick<CameraSummary, 'camera' | 'health'>[],
): Promise<void> {
  const { log, environment, nowMs } = context;
  const brokers = [...setup.channels].flatMap(([name, config]) => (config.kind === 'mqtt' ? [{ name, config }] : []));
  if (known.length === 0) return;
  await pMap(brokers, async ({ name, config }) => {
    const { publishAll } = await import('../../notify/mqtt/broker.js');
    const { discoveryOf, statusOf } = await import('../../notify/mqtt/homeAssistant.js');
    const publications = known.flatMap(({ camera, health }) => [
      ...discoveryOf(camera),
      statusOf(camera, health.lastUploadMs !== undefined && conditionOf(camera, health, setup, nowMs()) === 'working'),
    ]);
    await publishAll(config, environment, publications).catch((error: unknown) =>
      log.warn(`Could not publish the state of the cameras to ${name}. ${messageOf(error)}`),
    );
  });
}
