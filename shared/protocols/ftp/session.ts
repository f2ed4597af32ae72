// One client of an FTP server that only receives (RFC 959, 2428 and 4217). It has no files: every folder exists, and is empty.
import type { Socket } from 'node:net';
import { posix } from 'node:path';
import { type Client, type Fault, parseCommand, secured } from '../textServer.js';
import { activeWay, type DataWay, passiveWay, plainAddress, type PortRange } from './dataConnection.js';

const MAX_PATH_LENGTH = 2000;
const LOGIN_CODES = { right: 230, wrong: 530 };
const STORE_ANSWERS = {
  kept: '226 Done.',
  'too large': '552 The file is too large.',
  'no start': '554 The start of this file is not here. Send all of it.',
};
/** Python's client sends ABOR as urgent data, which takes the line feed out of the stream. */
const URGENT_ABORT = /^[^a-z]*ABOR\r$/i;
const HARMLESS = ['NOOP', 'OPTS', 'TYPE', 'MODE', 'STRU', 'ALLO', 'CLNT', 'PBSZ', 'SITE'];

export interface FtpUser {
  /** Takes a file, or its part from `offset` on. The client is told of success only when this resolves. */
  store(path: string, data: AsyncIterable<Buffer>, offset: number | 'end'): Promise<keyof typeof STORE_ANSWERS>;
  /** The client has called this upload off. */
  abort(path: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  sizeOf(path: string): number | undefined;
}

export class FtpSession {
  private username = '';
  private folder = '/';
  private way?: DataWay;
  private renaming = '';
  private offset = 0;
  private lastUpload = '';
  private isDataSecure = false;
  /** The next command is read during a transfer, since it may be ABOR. */
  private nextLine?: Promise<string | undefined>;

  constructor(
    private readonly client: Client<FtpUser>,
    private readonly passivePorts?: PortRange,
  ) {}

  /** Ends when the client has gone. */
  async run(): Promise<void> {
    const { client } = this;
    try {
      await client.say('220 Ready.');
      for (let line; (line = await client.whileIdle(this.nextLine ?? client.readLine(URGENT_ABORT))) !== undefined;) {
        this.nextLine = undefined;
        const { verb, argument } = parseCommand(line);
        // An answer to a blank line would be taken for the next command's.
        const answer = line.trim() === '' ? undefined : await this.answer(verb, argument);
        if (answer !== undefined) await client.say(answer);
        if (/^[24]21/.test(answer ?? '')) return;
      }
    } finally {
      this.way?.close();
    }
  }

  private async answer(verb: string, argument: string): Promise<string | undefined> {
    const { client } = this;
    const { tls } = client.options;
    client.hasBegun ||= ['FEAT', 'AUTH', 'USER'].includes(verb);
    if (HARMLESS.includes(verb)) return '200 OK.';
    switch (verb) {
      case 'QUIT':
        return '221 Goodbye.';
      case 'SYST':
        return '215 UNIX Type: L8';
      case 'FEAT':
        return (
          ['211-Features', ...(tls ? ['AUTH TLS', 'PBSZ', 'PROT'] : []), 'EPSV', 'EPRT', 'PASV', 'SIZE', 'UTF8'].join(
            '\r\n ',
          ) + '\r\n211 End'
        );
      case 'AUTH':
        return client.startTls('234 Go on.');
      case 'PROT':
        this.isDataSecure = tls !== undefined && /^p/i.test(argument);
        return this.isDataSecure || /^c/i.test(argument) ? '200 OK.' : '536 That is not done here.';
      case 'USER':
        this.username = argument;
        return '331 Send the password.';
      case 'PASS':
        return client.logIn(this.username, argument, LOGIN_CODES);
      default:
        if (client.user) return this.serve(verb, argument, client.user);
        client.obstacle ??= 'no login';
        return '530 Log in first.';
    }
  }

  private async serve(verb: string, argument: string, user: FtpUser): Promise<string> {
    const path = posix.resolve(this.folder, argument).slice(0, MAX_PATH_LENGTH);
    const quoted = (name: string): string => `"${name.replace(/\p{Cc}/gu, '').replaceAll('"', '""')}"`;
    const { offset, lastUpload } = this;
    this.lastUpload = '';
    switch (verb.replace(/^X(?=PWD|CWD|CUP|MKD|RMD)/, '')) {
      case 'PWD':
        return `257 ${quoted(this.folder)}`;
      case 'MKD':
        return `257 ${quoted(path)}`;
      case 'CWD':
        this.folder = path;
        return '250 OK.';
      case 'CUP':
      case 'CDUP':
        this.folder = posix.dirname(this.folder);
        return '250 OK.';
      case 'RNFR':
        this.renaming = path;
        return '350 Send the new name.';
      case 'RNTO':
        return user.rename(this.renaming, path).then(
          () => '250 OK.',
          () => '451 The file could not be kept.',
        );
      case 'DELE':
      case 'RMD':
        return '250 OK.';
      case 'SIZE':
        return user.sizeOf(path) === undefined ? '550 There is no such file.' : `213 ${String(user.sizeOf(path))}`;
      case 'REST':
        this.offset = Number(/^\d{1,12}$/.exec(argument.trim())?.[0] ?? 0);
        return /^\d{1,12}$/.test(argument.trim()) ? '350 Send the file.' : '501 That is no number.';
      case 'ABOR':
        await user.abort(lastUpload);
        return '226 Aborted.';
      case 'PASV':
      case 'EPSV':
        return this.goPassive(verb);
      case 'PORT':
      case 'EPRT':
        return this.goActive(verb, argument);
      case 'LIST':
      case 'NLST':
      case 'MLSD':
        return this.transfer((data) => new Promise((resolve) => data.end(() => resolve('226 Done.'))));
      case 'STOR':
      case 'STOU':
      case 'APPE':
        [this.offset, this.lastUpload] = [0, path];
        return this.transfer(
          async (data) => STORE_ANSWERS[await user.store(path, data, verb === 'APPE' ? 'end' : offset)],
        );
      case 'RETR':
      case 'MDTM':
        return '550 Nothing can be read back.';
      default:
        return '502 That is not done here.';
    }
  }

  private async goPassive(verb: string): Promise<string> {
    const { socket } = this.client;
    const address = plainAddress(socket.localAddress);
    if (verb === 'PASV' && address.includes(':')) return this.noWay('425 Use EPSV.');
    this.way?.close();
    const way = (this.way = await passiveWay(socket, this.passivePorts));
    if (!way) return this.noWay('425 No passive port is free.');
    return verb === 'EPSV'
      ? `229 Entering Extended Passive Mode (|||${way.port}|)`
      : `227 Entering Passive Mode (${address.replaceAll('.', ',')},${way.port >> 8},${way.port & 255})`;
  }

  private goActive(verb: string, argument: string): string {
    const [high = NaN, low = NaN] = argument.split(',').slice(4).map(Number);
    const port = verb === 'PORT' ? 256 * high + low : Number(argument.split(argument.charAt(0))[3]);
    if (!(Number.isInteger(port) && port >= 1024 && port <= 65_535)) return this.noWay('501 That port will not do.');
    this.way?.close();
    this.way = activeWay(this.client.socket, port);
    return '200 OK.';
  }

  private noWay(answer: string): string {
    this.client.options.onFault('no data connection', this.client.user);
    return answer;
  }

  private async transfer(use: (data: Socket) => Promise<string>): Promise<string> {
    const { way, client } = this;
    const { tls } = client.options;
    if (!way) return this.noWay('425 Send PASV or PORT first.');
    await client.say('150 Go on.');
    const aborting = new AbortController();
    const nextLine = (this.nextLine = client.readLine(URGENT_ABORT));
    void nextLine.then((line = '') => parseCommand(line).verb === 'ABOR' && aborting.abort());
    let data: Socket | undefined;
    let fault: Fault | undefined = 'no data connection';
    aborting.signal.onabort = () => (data ? data.destroy(new Error('It was aborted.')) : way.close());
    // A long clip may take longer than a client may be idle. The data connection has a deadline of its own.
    const { timeout: idleMs = 0 } = client.socket;
    client.socket.setTimeout(0);
    try {
      data = await way.open();
      fault = 'TLS failed';
      if (tls && this.isDataSecure) data = await secured(data, tls);
      fault = undefined;
      return await use(data);
    } catch {
      if (fault && !aborting.signal.aborted) client.options.onFault(fault, client.user);
      return aborting.signal.aborted ? '426 The transfer was aborted.' : '451 The transfer failed.';
    } finally {
      client.socket.setTimeout(idleMs);
      aborting.signal.onabort = null;
      data?.destroy();
      way.close();
      this.way = undefined;
    }
  }
}
