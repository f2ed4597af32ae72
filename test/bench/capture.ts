// The agent on one core, with 16 HTTP cameras at one 1080p still a second, uploading to Azurite. Beside the last release.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { startStack } from '../../local/stack.js';
import { issueUploadKey } from '../../shared/storage/azure/uploadKeys.js';
import { until } from '../support/until.js';
import { startCamera, startCapture } from './agent.js';
import { buildRelease } from './builds.js';
import { cpuSeconds, residentMB, rounded, timeMs } from './measure.js';
import { CLI, temporaryFolder } from './processes.js';
import { STILLS } from './stills.js';
import { aim, holdToRelease } from './targets.js';

const [CAMERA_COUNT, DURATION_S] = [16, 40];

const stack = await startStack({ environment: process.env });
const inbox = stack.account.blobs.getContainerClient('inbox');
const WATCHPOST_UPLOAD_URL = await issueUploadKey(inbox, 'bench', new Date(Date.now() + 3_600_000));
const [view, mirrored] = [STILLS['1080p'], await sharp(STILLS['1080p']).flop().jpeg({ quality: 85 }).toBuffer()];
const scenes = {
  'nothing changes': () => view,
  'every still changes': (count: number) => (count % 2 ? view : mirrored),
};

async function measure(picture: (count: number) => Buffer, cli: string) {
  const cameras = await Promise.all(Array.from({ length: CAMERA_COUNT }, () => startCamera(picture)));
  const taken = () => cameras.reduce((sum, camera) => sum + camera.count(), 0);
  const config = Object.fromEntries(
    cameras.map(({ url }, index) => [`camera${index}`, { source: url, dailyUploads: 'none' }]),
  );
  const agent = startCapture(temporaryFolder(), config, [], { WATCHPOST_UPLOAD_URL }, cli);
  await until('every camera', () => cameras.every((camera) => camera.count() > 3));
  const before = { taken: taken(), uploaded: agent.arrivals.length, cpu: cpuSeconds(agent.pid) };
  const seconds = (await timeMs(() => sleep(1000 * DURATION_S))) / 1000;
  const figures = {
    stillsPerS: (taken() - before.taken) / seconds,
    uploads: agent.arrivals.length - before.uploaded,
    coreShare: (cpuSeconds(agent.pid) - before.cpu) / seconds,
    peakMB: residentMB(agent.pid, 'VmHWM'),
  };
  await agent.stop();
  return figures;
}

const oldCli = join(buildRelease().source, 'dist/cli/main.js');
for (const [name, picture] of Object.entries(scenes)) {
  const [old, now] = [await measure(picture, oldCli), await measure(picture, CLI)];
  console.log(name);
  console.table({ now: rounded(now), 'last release': rounded(old) });
  aim('stills a second', Math.round(now.stillsPerS), { atLeast: CAMERA_COUNT });
  holdToRelease('processor time', now.coreShare, old.coreShare);
  holdToRelease('peak memory', now.peakMB, old.peakMB);
}
await stack.stop();
process.exit();
