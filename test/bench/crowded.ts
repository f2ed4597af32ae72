// Eight busy cameras and a calm door, under `run` on a core that it has to share with two programs that never rest.
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { remoteStorage } from '../../local/remoteStorage.js';
import { Store } from '../../shared/storage/store.js';
import { numbered } from '../support/pictures.js';
import { readReference } from '../support/reference.js';
import { startCamera } from './agent.js';
import { onCores, temporaryFolder } from './processes.js';
import { runAtHome } from './runAtHome.js';
import { STILLS, withoutPerson, withPasserBy } from './stills.js';
import { hold } from './targets.js';

const [SETTLING_S, MEASURED_S, VISIT_S] = [40, 40, 6];

export async function holdDoorAmongBusyCameras(env: Record<string, string | undefined>, rivalCount = 2) {
  const empty = await withoutPerson(STILLS['1080p']);
  const passing = await Promise.all([0, 1, 2, 3, 4].map((step) => withPasserBy(empty, 100 + 140 * step)));
  const van = await sharp(readReference('data/photos/bus.jpg')).resize(300).toBuffer();
  const withVan = (jpeg: Buffer) =>
    sharp(jpeg)
      .composite([{ input: van, left: 1550, top: 100 }])
      .jpeg()
      .toBuffer();
  const visited = await Promise.all(passing.map(withVan));
  let isVisited = false;
  const door = await startCamera((count) => numbered(empty, count));
  const street = (count: number) => numbered((isVisited ? visited : passing)[count % passing.length]!, count);
  const streets = await Promise.all(Array.from({ length: 8 }, () => startCamera(street)));

  const cwd = temporaryFolder();
  const cameras = Object.fromEntries([door, ...streets].map(({ url }, nth) => [`camera${nth}`, { source: url }]));
  writeFileSync(join(cwd, 'watchpost.yaml'), JSON.stringify({ timezone: 'UTC', cameras }));
  const lines: string[] = [];
  const run = runAtHome({ cwd, env, through: ['taskset', '--cpu-list', '0'], onLine: (line) => lines.push(line) });
  await run.ready;
  const rivals = Array.from({ length: rivalCount }, () => spawn(...onCores('0', ['-e', 'for (;;);'])));
  try {
    const store = new Store(
      remoteStorage(JSON.parse(readFileSync(join(cwd, '.watchpost/running.json'), 'utf8')).storage),
    );
    await sleep(1000 * SETTLING_S);
    const before = [door.count(), streets[0]!.count()] as const;
    await sleep(1000 * MEASURED_S);
    console.log('A busy camera is asked this often a second:', (streets[0]!.count() - before[1]) / MEASURED_S);
    hold('the door is asked, over its rate', (door.count() - before[0]) / MEASURED_S, { atLeast: 0.85 });
    const backlog = (await store.inbox.list()).items.length - (await store.readAllEvents()).length;
    hold('stills that wait', backlog, { atMost: 20 });

    isVisited = true;
    await sleep(1000 * VISIT_S);
    isVisited = false;
    await sleep(15_000);
    const seen = (await store.readAllEvents()).filter(({ detections }) =>
      detections.some(({ box }) => box[0] > 1500 && box[3] < 550),
    );
    hold('slowed cameras that show a visitor of six seconds', new Set(seen.map(({ camera }) => camera)).size, {
      atLeast: 8,
    });
    const notices = lines.filter((line) => line.includes('Sent "Watchpost cannot keep up'));
    hold('notices, beyond or short of one', Math.abs(notices.length - 1), { atMost: 0 });
  } finally {
    for (const rival of rivals) rival.kill();
    await run.stop();
  }
}
