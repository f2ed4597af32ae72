// `npm run bench simulation`: 20,000 simulated days from a new seed, on two cores.
// WATCHPOST_TEST_SEED and WATCHPOST_TEST_DAYS repeat a run, or one day of it.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { simulate } from '../simulation/simulate.js';
import { hold } from './targets.js';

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
  const [always, usually] = (['always', 'usually'] as const).map((kind) => halves.flatMap((one) => one.stories[kind]));
  for (const story of [...usually!, ...always!]) console.log(story);
  console.log('Cases of each promise, by core:');
  console.table(halves.map(({ checked }) => checked));
  hold('days on which one of promises 1 to 4 broke', always!.length, { atMost: 0 });
  hold('days in 100 on which promise 5 or 6 broke', (100 * usually!.length) / dayCount, { atMost: 1 });
} else {
  parentPort!.postMessage(await simulate(workerData[0], workerData[1]));
}
