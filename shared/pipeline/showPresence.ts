import pMap from 'p-map';
import { isSameName } from '../config/block.js';
import type { Setup } from '../config/setup.js';
import { conditionOf } from '../rules/health.js';
import type { CameraSummary } from '../storage/formats.js';
import { messageOf } from '../util/errors.js';
import { oneLine } from '../util/text.js';
import type { Context } from './services.js';

/** Three of the timer's rounds: a lamp outlasts one that is missed, and goes out if Watchpost itself stops. */
const EXPIRES_S = 900;

/** Tells the presence servers of SIP channels which cameras are sending pictures. */
export async function showPresence(context: Context, setup: Setup, known: readonly CameraSummary[]): Promise<void> {
  const { store, log, environment, nowMs } = context;
  const lamps = [...setup.channels.values()].flatMap((config) =>
    config.kind === 'sip' ? [...config.presence].map(([camera, address]) => ({ config, camera, address })) : [],
  );
  await pMap(
    lamps,
    async ({ config, camera, address }) => {
      const health = known.find((other) => isSameName(other.camera, camera))?.health;
      const condition = health?.lastUploadMs === undefined ? 'silent' : conditionOf(camera, health, setup, nowMs());
      const note = `Camera ${oneLine(camera, 60)} is ${condition}`;
      try {
        const { publishPresence } = await import('../notify/sip/presence.js');
        const presence = {
          isOpen: condition === 'working',
          note,
          expiresS: EXPIRES_S,
          replaces: await store.readPresenceTag(address),
        };
        await store.writePresenceTag(address, await publishPresence(config, address, presence, environment));
      } catch (error) {
        log.warn(`Could not publish "${note}". ${messageOf(error)}`);
      }
    },
    { concurrency: 8 },
  );
}
