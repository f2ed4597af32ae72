import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { startListening } from '../../agent/push/startListening.js';
import type { NamedStill } from '../../agent/spool/entry.js';
import { readProject } from '../../shared/config/project.js';
import { recordingLog } from './log.js';
import { scratch } from './scratch.js';
import { freePort } from './servers.js';

export const part = (type: string, bytes: Buffer, name?: string) =>
  `--b\r\nContent-Type: ${type}\r\nContent-Disposition: attachment${name ? `; filename="${name}"` : ''}\r\nContent-Transfer-Encoding: base64\r\n\r\n${bytes.toString('base64').replace(/.{76}/g, '$&\r\n')}\r\n`;
export const mailOf = (parts: string[], subject = 'Motion') =>
  `Subject: ${subject}\r\nContent-Type: multipart/mixed; boundary=b\r\n\r\n${parts.join('')}--b--\r\n`;

/** Resolves to whether curl succeeded. */
export const curl = (cwd: string, ...args: string[]) =>
  promisify(execFile)('curl', ['-sS', '--noproxy', '*', ...args], { cwd }).then(
    () => true,
    () => false,
  );

/** Makes a clip of these stills, each shown for a second unless `options` say otherwise. Returns its path. */
export function makeClip(name: string, stills: Buffer[], options: string[] = [], stillsASecond = 1) {
  const path = join(scratch(), name);
  const input = ['-loglevel', 'error', '-f', 'mjpeg', '-framerate', String(stillsASecond), '-i', '-'];
  const video = ['-r', '10', '-c:v', 'libx264', '-preset', 'ultrafast', '-pix_fmt', 'yuv420p'];
  execFileSync('ffmpeg', [...input, ...video, ...options, path], { input: Buffer.concat(stills) });
  return path;
}

/** A client that says exactly what it is told to. */
export function rawClient(port: number) {
  const socket = connect(port, '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  const reader = createInterface({ input: socket }).on('error', () => undefined);
  const lines = reader[Symbol.asyncIterator]();
  /** The last line of the next answer, or nothing once the server has hung up. */
  async function hear(): Promise<string> {
    const { value = '' } = await lines.next().catch(() => ({ value: '' }));
    return value && !/^\d{3} /.test(value) ? hear() : value;
  }
  const ask = (line: string) => (socket.write(`${line}\r\n`), hear());
  async function openData() {
    const data = connect(Number(/\|(\d+)\|/.exec(await ask('EPSV'))![1]), '127.0.0.1').on('error', () => undefined);
    await once(data, 'connect');
    return data;
  }
  return {
    socket,
    hear,
    ask,
    openData,
    /** Resolves to the code of the final answer. */
    async upload(command: string, bytes: Buffer) {
      const data = await openData();
      await ask(command);
      data.end(bytes);
      return (await hear()).slice(0, 3);
    },
  };
}

/** The agent's listeners, in this process. */
export async function pushSite({
  cameras = 'door: { push: { password: pw } }',
  listen = '',
  files = {},
  stateFolder = scratch(),
} = {}) {
  const [ftpPort, smtpPort] = [await freePort(), await freePort()];
  const yaml = `listen: { ftp: "127.0.0.1:${ftpPort}", smtp: "127.0.0.1:${smtpPort}", ${listen} }\ncameras: { ${cameras} }`;
  const cwd = scratch({ 'watchpost.yaml': yaml, ...files });
  const project = await readProject({ config: join(cwd, 'watchpost.yaml') }, {});
  const [kept, log] = [[] as (NamedStill & { camera: string })[], recordingLog()];
  const destination = {
    keep: (camera: string, still: NamedStill) => Promise.resolve(void kept.push({ ...still, camera })),
    stop: () => Promise.resolve(),
  };
  const stopListening = await startListening(
    project.setup.cameras,
    { ...project, stateFolder },
    { destination, log, timezone: 'UTC' },
  );
  let stopping: Promise<void> | undefined;
  const stop = () => (stopping ??= stopListening());
  onTestFinished(stop);

  async function loggedIn(port: number, ...lines: string[]) {
    const client = rawClient(port);
    await client.hear();
    for (const line of lines) await client.ask(line);
    return client;
  }
  const rawMail = (login = 'door:pw') => loggedIn(smtpPort, `AUTH PLAIN ${btoa(`\0${login.replace(':', '\0')}`)}`);
  return {
    cwd,
    stateFolder,
    ftpPort,
    smtpPort,
    kept,
    log,
    stop,
    pictures: () => kept.map(({ bytes }) => bytes),
    ftp: (path: string, file: string, ...args: string[]) =>
      curl(cwd, '-u', 'door:pw', `ftp://127.0.0.1:${ftpPort}/${path}`, '-T', file, ...args),
    mail: (file: string, ...args: string[]) =>
      curl(cwd, `smtp://127.0.0.1:${smtpPort}`, '--mail-rcpt', 'a@example.org', '-T', file, ...args),
    rawFtp: (username = 'door') => loggedIn(ftpPort, `USER ${username}`, 'PASS pw'),
    rawMail,
    /** Resolves to the code of the final answer. */
    sendMail: async (message: string | Buffer, login?: string) => {
      const client = await rawMail(login);
      await client.ask('DATA');
      client.socket.write(
        Buffer.from(
          Buffer.from(message)
            .toString('latin1')
            .replace(/(^|\r\n)\./g, '$1..'),
          'latin1',
        ),
      );
      return (await client.ask('\r\n.').finally(() => client.socket.destroy())).slice(0, 3);
    },
  };
}
