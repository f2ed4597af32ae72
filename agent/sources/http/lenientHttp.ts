// Requests, for servers that only resemble HTTP. Node's parser refuses much that cameras send, even in its lenient mode:
// a line with no header name, a space before the colon, Content-Length twice.
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';

const MAX_HEAD_BYTES = 64 * 1024;

export interface RequestOptions {
  /** Makes it a POST. */
  readonly post?: { readonly type: string; readonly body: string };
  readonly authorization?: string;
  readonly allowSelfSigned: boolean;
  readonly signal: AbortSignal;
}

export interface Reply {
  readonly status: number;
  /** Every value of a header, whose name is given in lower case. */
  header(name: string): string[];
  /** Runs until the server closes or ends its chunks. Content-Length is ignored, as cameras get it wrong. */
  readonly body: AsyncIterable<Buffer>;
  close(): void;
}

/** `URL` escapes an apostrophe in a query, which some firmware does not decode. */
export const targetOf = (url: URL): string => url.pathname + url.search.replaceAll('%27', "'");

export async function request(
  url: URL,
  { post, authorization, allowSelfSigned, signal }: RequestOptions,
): Promise<Reply> {
  signal.throwIfAborted();
  const socket = openSocket(url, allowSelfSigned);
  const abort = (): void => void socket.destroy(signal.reason as Error);
  signal.addEventListener('abort', abort);
  socket.once('close', () => signal.removeEventListener('abort', abort));
  const lines = [
    `${post ? 'POST' : 'GET'} ${targetOf(url)} HTTP/1.1`,
    `Host: ${url.host}`,
    'User-Agent: Watchpost',
    'Accept: */*',
  ];
  if (authorization) lines.push(`Authorization: ${authorization}`);
  if (post) lines.push(`Content-Type: ${post.type}`, `Content-Length: ${Buffer.byteLength(post.body)}`);
  socket.write([...lines, 'Connection: close', '', post?.body ?? ''].join('\r\n'));

  try {
    const reader = new Reader(socket[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>);
    const [statusLine = '', ...fields] = (await reader.until(/\r?\n\r?\n/)).trim().split(/\r?\n/);
    const status = Number(/^HTTP\/\S+\s+(\d{3})/i.exec(statusLine)?.[1]);
    if (!status) throw new Error('its answer is not HTTP');
    const header = (name: string): string[] =>
      fields.flatMap((field) => {
        const [key = '', ...value] = field.split(':');
        return key.trim().toLowerCase() === name ? [value.join(':').trim()] : [];
      });
    const isChunked = /chunked/i.test(header('transfer-encoding').join());
    return { status, header, body: isChunked ? unchunk(reader) : reader.take(Infinity), close: () => socket.destroy() };
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** A reply's text up to `end`, since a server may keep the connection open after it. */
export async function readText(reply: Reply, end: RegExp, maxBytes: number): Promise<string> {
  const announced = Number(reply.header('content-length')[0] ?? Infinity);
  let bytes = Buffer.alloc(0);
  try {
    if (announced === 0) return '';
    for await (const chunk of reply.body) {
      bytes = Buffer.concat([bytes, chunk]);
      if (
        bytes.length >= Math.min(announced, maxBytes) ||
        end.test(bytes.toString('latin1', Math.max(0, bytes.length - 200)))
      )
        break;
    }
    return bytes.toString();
  } finally {
    reply.close();
  }
}

export function openSocket({ protocol, hostname, port }: URL, allowSelfSigned: boolean): Socket {
  const host = hostname.replace(/^\[|\]$/g, '');
  if (protocol === 'http:') return connect({ host, port: Number(port || 80) });
  return connectTls({
    host,
    port: Number(port || (protocol === 'rtsps:' ? 322 : 443)),
    servername: isIP(host) ? undefined : host,
    // Cameras that sign their own certificates tend to have old ciphers too.
    ...(allowSelfSigned && { rejectUnauthorized: false, minVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' }),
  });
}

async function* unchunk(reader: Reader): AsyncIterable<Buffer> {
  for (;;) {
    const length = parseInt(await reader.until(/(?<=\S)[ \r]*\n/), 16);
    if (!(length > 0)) return;
    yield* reader.take(length);
  }
}

class Reader {
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer, undefined>) {}

  /** The text before `end`. */
  async until(end: RegExp): Promise<string> {
    for (;;) {
      const match = end.exec(this.held.toString('latin1', 0, MAX_HEAD_BYTES));
      if (match) {
        const text = this.held.toString('utf8', 0, match.index);
        this.held = this.held.subarray(match.index + match[0].length);
        return text;
      }
      if (this.held.length >= MAX_HEAD_BYTES) throw new Error('its answer is not HTTP');
      const { value } = await this.chunks.next();
      if (!value) throw new Error('it closed the connection too soon');
      this.held = Buffer.concat([this.held, value]);
    }
  }

  async *take(length: number): AsyncIterable<Buffer> {
    for (let left = length; left > 0;) {
      const chunk = this.held.length > 0 ? this.held : (await this.chunks.next()).value;
      if (!chunk) return;
      const piece = chunk.subarray(0, Math.min(left, chunk.length));
      this.held = chunk.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }
}
