import type { Pause } from '../rules/pauses.js';
import type { StatusChange } from '../storage/formats.js';
import type { Context } from './services.js';
import { brokersOf } from './upkeep/showStatus.js';

/** Arms, disarms or snoozes. Brokers hear of it by the queue, so that a slow one keeps nobody waiting. */
export async function changePauses(
  context: Context,
  change: (pauses: readonly Pause[]) => readonly Pause[],
): Promise<void> {
  const { store, setups, log } = context;
  await store.config.updatePauses(change);
  if (brokersOf(await setups.current(log)).length > 0)
    await store.deliveries.add({ version: 1, show: 'status' } satisfies StatusChange);
}
