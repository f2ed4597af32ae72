// What the FTP and the SMTP server share: a client's lines, its login, and the change to TLS.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type SecureContext, TLSSocket } from 'node:tls';
import { withTimeout } from '../util/timeout.js';

const MAX_COMMAND_BYTES = 2000;
/** Counted from the connection's start, so that a client cannot keep its place by talking. */
const LOGIN_WITHIN_MS = 30_000;
const IDLE_MS = 300_000;
const WRONG_LOGIN = { waitMs: 1000, most: 3 };
/** The first byte of a TLS handshake. */
const TLS_HELLO = 0x16;

/** What a client did that its owner should hear of, since it has got nothing through. */
export type Fault =
  | 'no login'
  | 'unknown login'
  | 'left early'
  | 'wants TLS'
  | 'TLS failed'
  | 'line too long'
  | 'no data connection'
  | 'cut off';

export interface ServerOptions<User> {
  /** Returns nothing for a wrong login. */
  readonly logIn: (username: string, password: string) => User | undefined;
  onFault(fault: Fault, user?: User): void;
  /** Without it, TLS is not offered. */
  readonly tls?: SecureContext;
}

export class Client<User> {
  user?: User;
  /** Since when it has waited for a command. Infinite while one is being carried out. */
  idleSinceMs = performance.now();
  /** It is reported if the client leaves without having tried a login. */
  obstacle?: Fault;
  /** It has begun as a camera would, so it is no mere check that the port is open. */
  hasBegun = false;
  private wrongCount = 0;
  private hasTriedLogin = false;
  private chunks: AsyncIterator<Buffer, undefined>;
  private held: Buffer = Buffer.alloc(0);
  private readonly loginTimer = setTimeout(() => this.user ?? this.socket.destroy(), LOGIN_WITHIN_MS);

  constructor(
    public socket: Socket,
    readonly options: ServerOptions<User>,
  ) {
    this.chunks = chunksOf(socket);
  }

  /** Runs a session until it ends, however it does. */
  async serve(session: () => Promise<void>): Promise<void> {
    await session().catch(() => undefined);
    clearTimeout(this.loginTimer);
    this.socket.destroy();
    const obstacle = this.obstacle ?? (this.hasBegun ? 'left early' : undefined);
    if (obstacle && !this.hasTriedLogin) this.options.onFault(obstacle);
  }

  say(answer: string): Promise<unknown> {
    return new Promise((resolve) => this.socket.write(`${answer}\r\n`, resolve));
  }

  /** With its line end. Of a longer line than `mostBytes`, the part that has come. Nothing once the client has gone. */
  async readBytes(mostBytes: number, unended?: RegExp): Promise<Buffer | undefined> {
    const pieces: Buffer[] = [];
    for (let length = 0; length <= mostBytes;) {
      const chunk = this.held.length > 0 ? this.held : (await this.chunks.next().catch(() => undefined))?.value;
      if (!chunk) return undefined;
      const piece = chunk.subarray(0, chunk.indexOf('\n') + 1 || chunk.length);
      this.held = chunk.subarray(piece.length);
      if (length === 0 && piece[0] === TLS_HELLO && !this.user) {
        this.obstacle = 'wants TLS';
        return undefined;
      }
      length += piece.length;
      pieces.push(piece);
      if (piece.at(-1) === 0x0a || unended?.test(Buffer.concat(pieces).toString('latin1'))) break;
    }
    return Buffer.concat(pieces);
  }

  /** A command's line, with its line end. One that fits `unended` is whole without. */
  async readLine(unended?: RegExp): Promise<string | undefined> {
    const line = await this.readBytes(MAX_COMMAND_BYTES, unended);
    if (!line || line.length <= MAX_COMMAND_BYTES) return line?.toString();
    this.options.onFault('line too long', this.user);
    return undefined;
  }

  /** Waits for a line as an idle client, whose place another may take. */
  async whileIdle(line: Promise<string | undefined>): Promise<string | undefined> {
    this.idleSinceMs = performance.now();
    return line.finally(() => (this.idleSinceMs = Infinity));
  }

  /** Returns the answer. The two protocols differ only in its code. */
  async logIn(username: string, password: string, codes: { right: number; wrong: number }): Promise<string> {
    // A wrong login undoes a right one, and the client must not keep its place by that.
    if (this.user) this.loginTimer.refresh();
    [this.user, this.hasTriedLogin] = [this.options.logIn(username, password), true];
    if (this.user) return `${codes.right} Logged in.`;
    await sleep(WRONG_LOGIN.waitMs);
    return ++this.wrongCount < WRONG_LOGIN.most
      ? `${codes.wrong} Wrong name or password.`
      : '421 Too many wrong logins.';
  }

  get isSecure(): boolean {
    return this.socket instanceof TLSSocket;
  }

  /** Returns the answer if it is a refusal, and else says `consent` itself. */
  async startTls(consent: string): Promise<string | undefined> {
    const { tls } = this.options;
    if (this.isSecure) return '503 TLS is on already.';
    if (!tls) {
      this.obstacle = 'wants TLS';
      return '502 There is no TLS here.';
    }
    await this.say(consent);
    // Whatever came before in the clear is dropped, or it could pass for part of the secured session.
    await this.chunks.return?.();
    this.obstacle = 'TLS failed';
    this.socket = await secured(this.socket.setTimeout(0), tls);
    [this.chunks, this.held, this.obstacle] = [chunksOf(this.socket), Buffer.alloc(0), undefined];
    return undefined;
  }
}

function chunksOf(socket: Socket): AsyncIterator<Buffer, undefined> {
  socket.on('error', () => undefined).setTimeout(IDLE_MS, () => socket.destroy());
  return socket.iterator({ destroyOnReturn: false }) as AsyncIterator<Buffer, undefined>;
}

/** Takes the server's part in a TLS handshake. */
export async function secured(plain: Socket, secureContext: SecureContext): Promise<TLSSocket> {
  const socket = new TLSSocket(plain, { isServer: true, secureContext }).on('error', () => undefined);
  const closed = new AbortController();
  socket.once('close', () => closed.abort());
  await withTimeout(once(socket, 'secure', { signal: closed.signal }), LOGIN_WITHIN_MS, 'The handshake timed out.');
  return socket;
}

/** A line's verb, in capitals, and the rest. Telnet's signals, which come before an ABOR, are passed over. */
export function parseCommand(line: string): { verb: string; argument: string } {
  const [, verb = '', argument = ''] = /^[^a-z]*([a-z]*) ?(.*?)\r?\n?$/is.exec(line) ?? [];
  return { verb: verb.toUpperCase(), argument };
}
