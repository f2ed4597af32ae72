import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { CLI, onCores } from './processes.js';

/** `watchpost capture` on core 0. `arrivals` fills as stills reach their destination. */
export function startCapture(folder: string, cameras: object, args: string[] = [], env = {}, cli = CLI) {
  writeFileSync(join(folder, 'watchpost.yaml'), JSON.stringify({ cameras }));
  const child = spawn(...onCores('0', [cli, 'capture', ...args]), {
    cwd: folder,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const arrivals: string[] = [];
  createInterface(child.stdout).on('line', (name) => arrivals.push(name));
  const ended = once(child, 'close');
  return { pid: child.pid!, arrivals, stop: (signal: NodeJS.Signals = 'SIGINT') => (child.kill(signal), ended) };
}

/** An HTTP camera on loopback. `picture` is told how many stills it has given, this one included. */
export async function startCamera(picture: (count: number) => Buffer) {
  let count = 0;
  const server = createServer((_, response) => response.end(picture(++count)));
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, count: () => count };
}
