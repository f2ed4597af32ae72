import pMap from 'p-map';
import type { Setup } from '../../config/setup.js';
import { conditionOf } from '../../rules/health.js';
import type { CameraSummary } from '../../storage/formats.js';
import { messageOf } from '../../util/errors.js';
import { foldName } from '../../util/names.js';
import { oneLine } from '../../util/text.js';
import type { Context } from '../services.js';

/** Three of the timer's rounds: a phone's lamp stays lit if one round is missed, and goes out if Watchpost stops. */
const EXPIRES_S = 900;

/** Tells the presence servers of SIP channels which cameras are sending pictures. */
export async function showPresence(context: Context, setup: Setup, known: readonly CameraSummary[]): Promise<void> {
  const { store, log, environment, nowMs } = context;
  const lamps = [...setup.channels.values()].flatMap((config) =>
    config.kind === 'sip' ? [...config.presence].map(([camera, address]) => ({ config, camera, address })) : [],
  );
  const healthByCamera = new Map(known.map(({ camera, health }) => [foldName(camera), health]));
  await pMap(
    lamps,
    async ({ config, camera, address }) => {
      const health = healthByCamera.get(foldName(camera));
      const condition = health?.lastUploadMs === undefined ? 'silent' : conditionOf(camera, health, setup, nowMs());
      const note = `Camera ${oneLine(camera, 60)} is ${condition}`;
      try {
        const { publishPresence } = await import('../../notify/sip/presence.js');
        const presence = {
          isOpen: condition === 'working',
          note,
          expiresS: EXPIRES_S,
          replaces: await store.config.readPresenceTag(address),
        };
        await store.config.writePresenceTag(address, await publishPresence(config, address, presence, environment));
      } catch (error) {
        log.warn(`Could not publish "${note}". ${messageOf(error)}`);
      }
    },
    { concurrency: 8 },
  );
}
