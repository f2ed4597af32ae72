// The agent on one core, with 16 HTTP cameras at one 1080p still a second, uploading to Azurite.
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { startStack } from '../../local/stack.js';
import { issueUploadKey } from '../../shared/storage/uploadKeys.js';
import { until } from '../support/until.js';
import { startCamera, startCapture } from './agent.js';
import { cpuSeconds, residentMB, timeMs } from './measure.js';
import { temporaryFolder } from './processes.js';
import { STILLS } from './stills.js';
import { hold } from './targets.js';

const [CAMERA_COUNT, DURATION_S] = [16, 60];

const stack = await startStack({ environment: process.env });
const inbox = stack.account.blobs.getContainerClient('inbox');
const WATCHPOST_UPLOAD_URL = await issueUploadKey(inbox, 'bench', new Date(Date.now() + 3_600_000));
const [view, mirrored] = [STILLS['1080p'], await sharp(STILLS['1080p']).flop().jpeg({ quality: 85 }).toBuffer()];
const scenes = {
  'nothing changes': () => view,
  'every still changes': (count: number) => (count % 2 ? view : mirrored),
};

for (const [name, picture] of Object.entries(scenes)) {
  const cameras = await Promise.all(Array.from({ length: CAMERA_COUNT }, () => startCamera(picture)));
  const taken = () => cameras.reduce((sum, camera) => sum + camera.count(), 0);
  const config = Object.fromEntries(cameras.map(({ url }, index) => [`camera${index}`, { source: url }]));
  const agent = startCapture(temporaryFolder(), config, [], { WATCHPOST_UPLOAD_URL });
  await until('every camera', () => cameras.every((camera) => camera.count() > 3));

  const before = { taken: taken(), uploaded: agent.arrivals.length, cpu: cpuSeconds(agent.pid) };
  const seconds = (await timeMs(() => sleep(1000 * DURATION_S))) / 1000;
  console.log(`${name}: ${agent.arrivals.length - before.uploaded} uploads in ${DURATION_S} s`);
  hold('stills a second', Math.round((taken() - before.taken) / seconds), { atLeast: CAMERA_COUNT });
  hold('share of one core', (cpuSeconds(agent.pid) - before.cpu) / seconds, { atMost: 1 });
  hold('peak memory', residentMB(agent.pid, 'VmHWM'), { atMost: 200 }, 'MB');
  await agent.stop();
}
await stack.stop();
process.exit();
