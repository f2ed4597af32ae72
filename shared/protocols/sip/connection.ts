import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { EventEmitter, once } from 'node:events';
import { connect as connectTcp, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { Server } from './locate.js';
import { MessageReader, serialise, type SipMessage } from './message.js';
import type { Transport } from './uri.js';

export interface ConnectOptions {
  readonly allowSelfSigned?: boolean;
}

/** A socket to one server. Nothing else is listened to: answers come back the way the request went. */
export interface Connection {
  readonly transport: Transport;
  readonly local: { readonly address: string; readonly port: number };
  readonly events: Events;
  /** Aborts, with the cause, once the socket has failed or closed. */
  readonly broken: AbortSignal;
  send(message: SipMessage): void;
  close(): void;
}

type Events = EventEmitter<{ message: [SipMessage] }>;

export async function connect(server: Server, options: ConnectOptions, signal: AbortSignal): Promise<Connection> {
  const events: Events = new EventEmitter();
  const breaking = new AbortController();
  const fail = (error: unknown): void => breaking.abort(error);
  const open = server.transport === 'udp' ? openDatagrams : openStream;
  const { local, write, close } = await open({ ...server, ...options, signal, fail, events });
  return {
    transport: server.transport,
    local,
    events,
    broken: breaking.signal,
    send: (message) => breaking.signal.aborted || write(serialise(message)),
    close() {
      fail(new Error('The connection is closed.'));
      close();
    },
  };
}

interface Opening extends Server, ConnectOptions {
  readonly signal: AbortSignal;
  readonly events: Events;
  readonly fail: (error: unknown) => void;
}

interface Socket {
  readonly local: Connection['local'];
  readonly write: (bytes: Buffer) => void;
  readonly close: () => void;
}

async function openDatagrams({ host, port, events, fail }: Opening): Promise<Socket> {
  // Azure Functions has no IPv6 route out.
  const { address, family } = await lookup(host, { order: 'ipv4first' });
  const socket = createSocket(family === 6 ? 'udp6' : 'udp4').on('error', fail);
  socket.on('message', (datagram) => {
    for (const message of readDatagram(datagram)) events.emit('message', message);
  });
  socket.connect(port, address);
  await once(socket, 'connect').catch((error: unknown) => {
    socket.close();
    throw error;
  });
  return {
    local: socket.address(),
    write: (bytes) => socket.send(bytes, (error) => error && fail(error)),
    // The socket closes only after the last ACK has left.
    close: () => void setImmediate(() => socket.close()),
  };
}

/** A damaged datagram is as good as a lost one. */
function readDatagram(datagram: Buffer): SipMessage[] {
  try {
    return new MessageReader().push(datagram);
  } catch {
    return [];
  }
}

async function openStream(opening: Opening): Promise<Socket> {
  const { transport, host, port, domain, allowSelfSigned, signal, events, fail } = opening;
  const socket =
    transport === 'tls'
      ? connectTls({ host, port, servername: isIP(domain) ? undefined : domain, rejectUnauthorized: !allowSelfSigned })
      : connectTcp({ host, port });
  const reader = new MessageReader();
  socket.on('error', fail).on('close', () => fail(new Error('the server closed the connection')));
  socket.setNoDelay().on('data', (chunk: Buffer) => {
    try {
      for (const message of reader.push(chunk)) events.emit('message', message);
    } catch (error) {
      fail(error);
    }
  });
  await once(socket, transport === 'tls' ? 'secureConnect' : 'connect', { signal }).catch((error: unknown) => {
    socket.destroy();
    throw signal.aborted ? signal.reason : error;
  });
  return {
    local: { address: socket.localAddress ?? '', port: socket.localPort ?? 0 },
    write: (bytes) => void socket.write(bytes),
    close: () => socket.destroySoon(),
  };
}
