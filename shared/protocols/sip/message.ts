// SIP messages to bytes and back (RFC 3261, section 7).

const MAX_MESSAGE_BYTES = 65_535;

export type Header = readonly [name: string, value: string];

export interface SipRequest {
  readonly method: string;
  readonly uri: string;
  readonly headers: readonly Header[];
  readonly body?: string;
}

export interface SipResponse {
  readonly status: number;
  readonly reason: string;
  readonly headers: readonly Header[];
  readonly body?: string;
}

export type SipMessage = SipRequest | SipResponse;

export class ProtocolError extends Error {
  override name = 'ProtocolError';
}

const COMPACT_NAMES = new Map(
  Object.entries({ v: 'via', f: 'from', t: 'to', i: 'call-id', m: 'contact', l: 'content-length', c: 'content-type' }),
);

/** One value for each line of that name. */
export function valuesOf({ headers }: Pick<SipMessage, 'headers'>, wanted: string): string[] {
  const isWanted = (name: string): boolean => (COMPACT_NAMES.get(name) ?? name) === wanted.toLowerCase();
  return headers.filter(([name]) => isWanted(name.toLowerCase())).map(([, value]) => value);
}

export const valueOf = (message: Pick<SipMessage, 'headers'>, name: string): string => valuesOf(message, name)[0] ?? '';

/** The URIs in headers such as Contact and Record-Route, whose display names may hold any punctuation. */
export function urisOf(message: SipMessage, name: string): string[] {
  return valuesOf(message, name).flatMap((value) =>
    [...value.replace(/"(?:[^"\\]|\\.)*"?/g, '').matchAll(/<([^<>\s]+)>|(sips?:[^\s;,]+)/gi)].map(
      ([, bracketed, bare = '']) => bracketed ?? bare,
    ),
  );
}

export function serialise(message: SipMessage): Buffer {
  const { headers, body = '' } = message;
  const lines = [
    'method' in message ? `${message.method} ${message.uri} SIP/2.0` : `SIP/2.0 ${message.status} ${message.reason}`,
    ...headers.map(([name, value]) => `${name}: ${value}`),
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  // No value can start a line of its own.
  return Buffer.from(`${lines.map((line) => line.replace(/\p{Cc}/gu, ' ')).join('\r\n')}\r\n\r\n${body}`);
}

/** Takes the bytes of a stream or of one datagram. Throws a ProtocolError for what is not SIP, or too large. */
export class MessageReader {
  private pending: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): SipMessage[] {
    this.pending = Buffer.concat([this.pending, chunk]);
    const messages: SipMessage[] = [];
    for (let message = this.take(); message; message = this.take()) messages.push(message);
    return messages;
  }

  private take(): SipMessage | undefined {
    // Blank lines between messages keep a connection alive.
    const start = this.pending.findIndex((byte) => byte !== 0x0d && byte !== 0x0a);
    const bytes = (this.pending = this.pending.subarray(start < 0 ? this.pending.length : start));
    const headEnd = bytes.indexOf('\r\n\r\n');
    checkSize(headEnd < 0 ? bytes.length : headEnd);
    if (headEnd < 0) return undefined;

    const head = parseHead(bytes.toString('utf8', 0, headEnd));
    const length = valueOf(head, 'Content-Length');
    if (!/^\d*$/.test(length)) throw new ProtocolError('a Content-Length that is no number');
    const end = headEnd + 4 + Number(length);
    checkSize(end);
    if (bytes.length < end) return undefined;
    this.pending = bytes.subarray(end);
    return { ...head, body: bytes.toString('utf8', headEnd + 4, end) };
  }
}

function checkSize(byteCount: number): void {
  if (byteCount > MAX_MESSAGE_BYTES) throw new ProtocolError(`a message of more than ${MAX_MESSAGE_BYTES} bytes`);
}

function parseHead(text: string): SipMessage {
  const [first = '', ...lines] = text.replace(/\r\n[ \t]+/g, ' ').split('\r\n');
  const headers = lines.flatMap((line): Header[] => {
    const colon = line.indexOf(':');
    return colon > 0 ? [[line.slice(0, colon).trim(), line.slice(colon + 1).trim()]] : [];
  });
  const [, status, reason = ''] = /^SIP\/2\.0 ([1-6]\d\d)(?: (.*))?$/is.exec(first) ?? [];
  if (status) return { status: Number(status), reason, headers };
  const [, method, uri] = /^([a-z]+) (\S+) SIP\/2\.0$/i.exec(first) ?? [];
  if (method && uri) return { method, uri, headers };
  throw new ProtocolError('something that is not SIP');
}
