// One client of an FTP server that only receives (RFC 959 and 2428). It has no files: every folder exists, and is empty.
import type { Socket } from 'node:net';
import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { activeWay, type DataWay, passiveWay, plainAddress } from './dataConnection.js';

const MAX_LINE_LENGTH = 2000;
const IDLE_MS = { stranger: 30_000, user: 300_000 };
const WRONG_LOGIN = { waitMs: 1000, most: 3 };
/** Some clients ask for the size of what they have just sent. */
const REMEMBERED_SIZES = 50;

/** Takes one file. The client is told of success only when this resolves, and else what it returns. */
export type Receiver = (data: AsyncIterable<Buffer>) => Promise<'kept' | 'too large'>;
/** Returns nothing for a wrong login. */
export type LogIn = (username: string, password: string) => Receiver | undefined;

const ANSWERS: Partial<Record<string, string>> = {
  SYST: '215 UNIX Type: L8',
  FEAT: '211-Features\r\n EPSV\r\n EPRT\r\n PASV\r\n SIZE\r\n UTF8\r\n211 End',
  AUTH: '502 There is no TLS here.',
  ...Object.fromEntries(['NOOP', 'OPTS', 'TYPE', 'MODE', 'STRU', 'ALLO', 'CLNT'].map((verb) => [verb, '200 OK.'])),
};

export class FtpSession {
  private username = '';
  private receiver?: Receiver;
  private wrongCount = 0;
  private folder = '/';
  private way?: DataWay;
  private renaming = '';
  private readonly sizes = new Map<string, number>();

  constructor(
    private readonly socket: Socket,
    private readonly logIn: LogIn,
  ) {}

  /** Ends when the client has gone. */
  async run(): Promise<void> {
    const { socket } = this;
    socket.setEncoding('utf8').setTimeout(IDLE_MS.stranger, () => socket.destroy());
    socket.once('close', () => this.way?.close());
    this.say('220 Ready.');
    let pending = '';
    for await (const text of socket as AsyncIterable<string>) {
      const lines = (pending + text).split(/\r?\n/);
      pending = lines.pop() ?? '';
      if (pending.length > MAX_LINE_LENGTH) return;
      for (const line of lines) {
        const [, verb = '', argument = ''] = /^(\S*) ?(.*)$/s.exec(line) ?? [];
        const answer = await this.answer(verb.toUpperCase(), argument);
        await new Promise((resolve) => socket.write(`${answer}\r\n`, resolve));
        if (/^[24]21/.test(answer)) return;
      }
    }
  }

  private say(answer: string): void {
    this.socket.write(`${answer}\r\n`);
  }

  private async answer(verb: string, argument: string): Promise<string> {
    if (verb === 'QUIT') return '221 Goodbye.';
    if (verb === 'PASS') return this.checkPassword(argument);
    if (verb !== 'USER')
      return ANSWERS[verb] ?? (this.receiver ? this.serve(verb, argument, this.receiver) : '530 Log in first.');
    [this.username, this.receiver] = [argument, undefined];
    return '331 Send the password.';
  }

  private async checkPassword(password: string): Promise<string> {
    this.receiver = this.logIn(this.username, password);
    if (this.receiver) {
      this.socket.setTimeout(IDLE_MS.user);
      return '230 Logged in.';
    }
    await sleep(WRONG_LOGIN.waitMs);
    return ++this.wrongCount < WRONG_LOGIN.most ? '530 Wrong name or password.' : '421 Too many wrong logins.';
  }

  private async serve(verb: string, argument: string, receiver: Receiver): Promise<string> {
    const path = posix.resolve(this.folder, argument).slice(0, MAX_LINE_LENGTH);
    const quoted = (name: string): string => `"${name.replace(/\p{Cc}/gu, '').replaceAll('"', '""')}"`;
    switch (verb.replace(/^X(?=PWD|CWD|MKD|RMD)/, '')) {
      case 'PWD':
        return `257 ${quoted(this.folder)}`;
      case 'MKD':
        return `257 ${quoted(path)}`;
      case 'CWD':
      case 'CDUP':
        this.folder = verb === 'CDUP' ? posix.dirname(this.folder) : path;
        return '250 OK.';
      case 'RNFR':
        this.renaming = path;
        return '350 Send the new name.';
      case 'RNTO':
        this.remember(path, this.sizes.get(this.renaming) ?? 0);
        return '250 OK.';
      case 'DELE':
      case 'RMD':
        return '250 OK.';
      case 'SIZE':
        return this.sizes.has(path) ? `213 ${this.sizes.get(path) ?? 0}` : '550 There is no such file.';
      case 'PASV':
      case 'EPSV':
        return this.goPassive(verb);
      case 'PORT':
      case 'EPRT':
        return this.goActive(verb, argument);
      case 'LIST':
      case 'NLST':
        return this.transfer((data) => new Promise((resolve) => data.end(() => resolve('226 Done.'))));
      case 'STOR':
      case 'STOU':
      case 'APPE':
        return this.transfer(async (data) => {
          if ((await receiver(data)) === 'too large') return '552 The file is too large.';
          this.remember(path, data.bytesRead);
          return '226 Done.';
        });
      case 'RETR':
      case 'MDTM':
        return '550 Nothing can be read back.';
      default:
        return '502 That is not done here.';
    }
  }

  private async goPassive(verb: string): Promise<string> {
    const address = plainAddress(this.socket.localAddress);
    if (verb === 'PASV' && address.includes(':')) return '425 Use EPSV.';
    this.way?.close();
    const { port } = (this.way = await passiveWay(this.socket));
    if (this.socket.destroyed) this.way.close();
    return verb === 'EPSV'
      ? `229 Entering Extended Passive Mode (|||${port}|)`
      : `227 Entering Passive Mode (${address.replaceAll('.', ',')},${port >> 8},${port & 255})`;
  }

  private goActive(verb: string, argument: string): string {
    const [high = NaN, low = NaN] = argument.split(',').slice(4).map(Number);
    const port = verb === 'PORT' ? 256 * high + low : Number(argument.split(argument.charAt(0))[3]);
    if (!(port >= 1024 && port <= 65_535)) return '501 That port will not do.';
    this.way?.close();
    this.way = activeWay(this.socket, port);
    return '200 OK.';
  }

  private async transfer(use: (data: Socket) => Promise<string>): Promise<string> {
    const { way } = this;
    if (!way) return '425 Send PASV or PORT first.';
    this.say('150 Go on.');
    try {
      return await use(await way.open());
    } catch {
      return '451 The transfer failed.';
    } finally {
      way.close();
      this.way = undefined;
    }
  }

  private remember(path: string, bytes: number): void {
    if (this.sizes.size >= REMEMBERED_SIZES) this.sizes.clear();
    this.sizes.set(path, bytes);
  }
}
