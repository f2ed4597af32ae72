// `npm run bench simulation`: 20,000 simulated days from a new seed, on two cores.
// WATCHPOST_TEST_SEED and WATCHPOST_TEST_DAYS repeat a run, or one day of it.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { simulate } from '../simulation/simulate.js';
import { aim, hold } from './targets.js';

if (isMainThread) {
  const seed = Number(process.env.WATCHPOST_TEST_SEED ?? randomInt(1e9));
  const dayCount = Number(process.env.WATCHPOST_TEST_DAYS ?? 20_000);
  console.log(`${dayCount} days from seed ${seed}`);
  const half = Math.ceil(dayCount / 2);
  const halves: Awaited<ReturnType<typeof simulate>>[] = await Promise.all(
    [
      [seed, half],
      [seed + half, dayCount - half],
    ].map(async (days) => (await once(new Worker(new URL(import.meta.url), { workerData: days }), 'message'))[0]),
  );
  const stories = halves.flatMap((one) => one.stories);
  for (const story of stories) console.log(story);
  console.log('Cases of each promise, by core:');
  console.table(halves.map(({ checked }) => checked));
  const untoldCount = halves.reduce((sum, one) => sum + one.daysWithPersonUntold, 0);
  hold('days on which a person was not told', untoldCount, { atMost: 0 });
  aim('days on which any promise broke', stories.length, { atMost: 0 });
  // A rare day still breaks another promise. Any known fault that is put back breaks over ten times this share.
  hold('the same, in 1,000 days', (1000 * stories.length) / dayCount, { atMost: 0.5 });
} else {
  parentPort!.postMessage(await simulate(workerData[0], workerData[1]));
}
