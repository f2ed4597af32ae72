// The worker's memory when eight files near the size limit come at once, beside the last release's.
import { randomBytes } from 'node:crypto';
import sharp from 'sharp';
import { buildRelease } from './builds.js';
import { residentMB } from './measure.js';
import { AS_ON_AZURE, startSite } from './site.js';
import { aim, holdToRelease } from './targets.js';

/** What an instance of 2,048 MB has left beside Azure's own host, which takes 1,100 MB for such files. */
const ROOM_MB = 950;

const noise = (width: number, height: number) =>
  sharp(randomBytes(3 * width * height), { raw: { width, height, channels: 3 } });
const files = {
  'a PNG': await noise(4030, 4030).png({ compressionLevel: 0 }).toBuffer(),
  'a progressive JPEG': await noise(9000, 6000).jpeg({ quality: 87, progressive: true }).toBuffer(),
};

async function peakMB(bytes: Buffer, appFolder?: string) {
  const site = await startSite(appFolder, undefined, AS_ON_AZURE);
  await Promise.all(Array.from({ length: 8 }, (_, camera) => site.upload(`camera${camera}/a.jpg`, bytes)));
  const peak = residentMB(site.pid, 'VmHWM');
  await site.stop();
  return peak;
}

for (const [kind, bytes] of Object.entries(files)) {
  const [now, old] = [await peakMB(bytes), await peakMB(bytes, buildRelease().source)];
  aim(`peak memory on eight of ${kind} of ${Math.round(bytes.length / 1e6)} MB`, now, { atMost: ROOM_MB }, 'MB');
  holdToRelease('the same', now, old);
}
