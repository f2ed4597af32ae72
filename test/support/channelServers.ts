// Mailpit, ntfy and Mosquitto on loopback. Each can be stopped, and started again on the same port.
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import PostalMime from 'postal-mime';
import { expect, onTestFinished } from 'vitest';
import { findProgram, startProgram } from './programs.js';
import { scratch } from './scratch.js';
import { freePort, isListening } from './servers.js';

export const lacks = (...programs: string[]) => !programs.every(findProgram);

async function startServer(program: string, args: string[], port: number) {
  let running: ReturnType<typeof startProgram>;
  async function start() {
    running = startProgram(findProgram(program)!, args, scratch());
    await expect.poll(() => isListening(port), { message: program }).toBe(true);
  }
  onTestFinished(() => running.stop());
  await start();
  return { start, stop: () => running.stop() };
}

export async function startMailpit(...flags: string[]) {
  const [port, webPort] = [await freePort(), await freePort()];
  const args = ['--disable-version-check', '--smtp-disable-rdns', '--database', join(scratch(), 'mail.db'), ...flags];
  const server = await startServer(
    'mailpit',
    [...args, '--smtp', `127.0.0.1:${port}`, '--listen', `127.0.0.1:${webPort}`],
    webPort,
  );
  const get = (path: string) => fetch(`http://127.0.0.1:${webPort}/api/v1/${path}`);
  async function mails() {
    const { messages } = await (await get('messages')).json();
    return Promise.all(
      messages
        .toReversed()
        .map(async ({ ID }) => PostalMime.parse(await (await get(`message/${ID}/raw`)).arrayBuffer())),
    );
  }
  return { ...server, port, mails };
}

export async function startNtfy({ takesPictures = true, flags = [] as string[] } = {}) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const args = [
    'serve',
    '--listen-http',
    `127.0.0.1:${port}`,
    '--base-url',
    url,
    '--cache-file',
    join(scratch(), 'cache.db'),
    ...flags,
  ];
  const pictureFolder = scratch();
  const server = await startServer(
    'ntfy',
    takesPictures ? [...args, '--attachment-cache-dir', pictureFolder] : args,
    port,
  );
  const messages = async () =>
    (await (await fetch(`${url}/home/json?poll=1`)).text())
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  return { ...server, topic: `${url}/home`, messages, pictureFolder };
}

export async function startMosquitto(moreConfig = 'allow_anonymous true') {
  const port = await freePort();
  const folder = scratch({ conf: `user ${userInfo().username}\nlistener ${port} 127.0.0.1\n${moreConfig}\n` });
  const server = await startServer('mosquitto', ['-c', join(folder, 'conf')], port);
  const url = `mqtt://127.0.0.1:${port}`;
  /** The latest payload of each topic, from now on and as retained. `heard` has the topic of every message. */
  async function subscribe() {
    const latest = Object.assign(new Map<string, Buffer>(), { heard: [] as string[] });
    const client = await connectAsync(url, { reconnectPeriod: 0 });
    onTestFinished(() => client.endAsync(true));
    await client.on('message', (topic, payload) => latest.set(topic, payload).heard.push(topic)).subscribeAsync('#');
    return latest;
  }
  return { ...server, url, port, subscribe };
}
