// Storage is out of reach for a minute, and the agent is killed and restarted meanwhile.
import { setTimeout as sleep } from 'node:timers/promises';
import { startStack } from '../../local/stack.js';
import { Store } from '../../shared/storage/store.js';
import { issueUploadKey } from '../../shared/storage/azure/uploadKeys.js';
import { startFaultyProxy } from '../support/faultyProxy.js';
import { numbered, numberIn } from '../support/pictures.js';
import { until } from '../support/until.js';
import { startCamera, startCapture } from './agent.js';
import { temporaryFolder } from './processes.js';
import { STILLS } from './stills.js';
import { hold } from './targets.js';

const stack = await startStack({ environment: process.env });
const { inbox } = new Store(stack.account);
const key = await issueUploadKey(
  stack.account.blobs.getContainerClient('inbox'),
  'bench',
  new Date(Date.now() + 3_600_000),
);
let isDown = false;
const proxy = await startFaultyProxy(key, () => (isDown ? 'drop' : undefined));
const camera = await startCamera((count) => numbered(STILLS['720p'], count));
const folder = temporaryFolder();
const start = () =>
  startCapture(folder, { drive: { source: camera.url, onlyOnChange: false } }, [], {
    WATCHPOST_UPLOAD_URL: key.replace(new URL(key).origin, proxy.url),
  });

const first = start();
await until('the first uploads', () => first.arrivals.length >= 3);
isDown = true;
await sleep(30_500);
await first.stop('SIGKILL');
const second = start();
await sleep(29_500);
isDown = false;
const takenCount = camera.count();
await until('the spool to empty', () => first.arrivals.length + second.arrivals.length > takenCount);
await second.stop();

const arrivals = [...first.arrivals, ...second.arrivals];
const numbers = await Promise.all(arrivals.map(async (name) => numberIn((await inbox.read(name))!.value)));
const arrivedCount = new Set(numbers.filter((number) => number <= takenCount)).size;
hold(`stills lost, of ${takenCount}`, takenCount - arrivedCount, { atMost: 0 });
hold('stills out of order', numbers.filter((number, index) => number < (numbers[index - 1] ?? 0)).length, {
  atMost: 0,
});
await stack.stop();
process.exit();
