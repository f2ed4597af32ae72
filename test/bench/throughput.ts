// `watchpost detect` on a folder, on one core and on two.
import { spawn } from 'node:child_process';
import { linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { median, medianTimesMs } from './measure.js';
import { CLI, onCores, runOnCores, temporaryFolder } from './processes.js';
import { STILLS } from './stills.js';
import { aim } from './targets.js';

const [STILL_COUNT, WARM_UP_COUNT, ROUNDS] = [300, 60, 3];

async function stillsPerSecond(folder: string, cores: string) {
  const child = spawn(...onCores(cores, [CLI, 'detect', folder]), { stdio: ['ignore', 'pipe', 'ignore'] });
  const timesMs: number[] = [];
  for await (const line of createInterface(child.stdout)) if (line.includes('person')) timesMs.push(performance.now());
  return (1000 * (STILL_COUNT - WARM_UP_COUNT)) / (timesMs[STILL_COUNT - 1]! - timesMs[WARM_UP_COUNT - 1]!);
}

const root = temporaryFolder();
for (const [name, jpeg] of Object.entries(STILLS)) {
  const [file, folder] = [join(root, `${name}.jpg`), join(root, name)];
  writeFileSync(file, jpeg);
  mkdirSync(folder);
  for (let index = 0; index < STILL_COUNT; index++) linkSync(file, join(folder, `${index}.jpg`));

  const rounds: [number, number][] = [];
  while (rounds.length < (name === '1080p' ? ROUNDS : 1))
    rounds.push([await stillsPerSecond(folder, '0'), await stillsPerSecond(folder, '0,1')]);
  const [one, two] = [median(rounds.map(([rate]) => rate)), median(rounds.map(([, rate]) => rate))];
  const { cold } = await medianTimesMs(3, { cold: () => runOnCores('0', [CLI, 'detect', file]) });
  console.log(
    `${name}: ${one.toFixed(1)} stills a second on one core, ${two.toFixed(1)} on two; cold start to answer ${cold.toFixed(0)} ms`,
  );
  if (name === '1080p') aim('two cores over one', two / one, { atLeast: 1.7 });
}
