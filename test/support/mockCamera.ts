import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';
import { certificate } from './certificate.js';

export const LOGIN = { username: 'admin', password: 'p@ss:w/rd #?&%41"\\é' };

export interface CameraRequest {
  target: string;
  authorization?: string;
  socket: Socket;
}

/** A camera that writes its own bytes, so that it can get HTTP as wrong as real ones do. */
export async function mockCamera(answer: (request: CameraRequest) => Buffer | undefined, { isTls = false } = {}) {
  const requests: CameraRequest[] = [];
  const onSocket = (socket: Socket) =>
    socket
      .on('error', () => undefined)
      .once('data', (head) => {
        const target = String(head).split(' ')[1]!;
        const request = { target, authorization: /^Authorization: (.*)\r/m.exec(String(head))?.[1], socket };
        requests.push(request);
        const bytes = answer(request);
        if (bytes) socket.end(bytes);
      });
  const server = isTls ? createTlsServer(certificate, onSocket) : createServer(onSocket);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const { socket } of requests) socket.destroy();
  });
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { host, url: `http${isTls ? 's' : ''}://${host}`, requests };
}

export const join = (...parts: (string | Buffer)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));

export const ok = (body: string | Buffer) =>
  join(`HTTP/1.1 200 OK\r\nContent-Length: ${join(body).length}\r\n\r\n`, body);

export const unauthorised = (...challenges: string[]) =>
  join(`HTTP/1.1 401 Unauthorized\r\n${challenges.map((text) => `WWW-Authenticate: ${text}\r\n`).join('')}\r\n`);

/** Checks a Digest answer by the RFC's formula, with none of the product's code. */
export function isSigned(
  { target, authorization = '' }: CameraRequest,
  nonce: string,
  { hash = 'md5', realm = 'cam' } = {},
) {
  const fields = Object.fromEntries(
    [...authorization.matchAll(/(\w+)=(?:"([^"]*)"|([^,]*))/g)].map(([, name, quoted, bare]) => [name, quoted ?? bare]),
  );
  const h = (text: string) => createHash(hash).update(text).digest('hex');
  const middle = fields.qop ? `${nonce}:${fields.nc}:${fields.cnonce}:auth` : nonce;
  const expected = h(`${h(`${LOGIN.username}:${realm}:${LOGIN.password}`)}:${middle}:${h(`GET:${target}`)}`);
  return fields.uri === target && fields.nonce === nonce && fields.response === expected;
}
