// Runs an installed agent against a mock camera, in the current folder, until it has saved a still.
import assert from 'node:assert';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import process from 'node:process';
import { URL } from 'node:url';
import { promisify } from 'node:util';

const [command] = process.argv.slice(2);
const picture = readFileSync(new URL('../../assets/sample-scene.jpg', import.meta.url));
const camera = createServer((_, response) => response.end(picture));
await once(camera.listen(0, '127.0.0.1').unref(), 'listening');
writeFileSync(
  'watchpost.yaml',
  `listen: { ftp: "127.0.0.1:0", smtp: "127.0.0.1:0" }
cameras: { drive: { source: "http://127.0.0.1:${camera.address().port}/" }, door: { push: { password: secret } } }
rules: [{ schedule: FREQ=DAILY }]`,
);

assert.match((await promisify(execFile)(command, ['doctor'])).stdout, /pass {2}camera drive/);
const agent = spawn(command, ['capture', '--out', 'stills'], { stdio: ['ignore', 'pipe', 'inherit'], timeout: 30_000 });
const [name] = await once(agent.stdout, 'data');
agent.kill();
assert(readFileSync(`stills/${String(name).trim()}`).equals(picture));
