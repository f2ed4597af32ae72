// Runs the installed home package, given as the first argument, in this folder against a camera on loopback. It must
// send an email whose subject begins with the second argument, and serve its page.
import assert from 'node:assert';
import { execFile, spawn } from 'node:child_process';
import console from 'node:console';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import process from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';
import { URL } from 'node:url';
import { promisify } from 'node:util';

const [command, subject] = process.argv.slice(2);
const call = async (...args) => (await promisify(execFile)(command, args)).stdout;
const still = readFileSync(new URL('../../assets/sample-scene.jpg', import.meta.url));
const camera = createServer((_, response) => response.end(still)).listen(0, '127.0.0.1');
await once(camera, 'listening');

await call('init');
appendFileSync('watchpost.yaml', `cameras: { drive: { source: "http://127.0.0.1:${camera.address().port}/a.jpg" } }\n`);
assert.match(await call('service'), /^ExecStart=.* run$/m);
const run = spawn(command, ['run', '--port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] });
try {
  const [announcement] = await once(run.stdout, 'data');
  for (let tries = 0; tries < 600 && !existsSync('.watchpost/mail/1.json'); tries++) await sleep(100);
  const mail = JSON.parse(readFileSync('.watchpost/mail/1.json', 'utf8'));
  assert(mail.subject.startsWith(subject), mail.subject);
  assert(mail.attachments.length > 0);
  const api = /Review events at\s+(\S+)\/review/.exec(announcement)[1];
  for (const asset of ['page.css', 'timeline.js']) assert((await globalThis.fetch(`${api}/assets/${asset}`)).ok, asset);
  assert.match(await call('doctor').catch(({ stdout }) => stdout), /^pass +storage/m);
  console.log(`The home package mailed "${mail.subject}".`);
} finally {
  run.kill();
  camera.close().closeAllConnections();
}
