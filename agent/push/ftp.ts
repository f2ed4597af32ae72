import { createServer, type Server } from 'node:net';
import { sniffFormat } from '../../shared/picture/format.js';
import { FtpSession, type Receiver } from '../../shared/protocols/ftp/session.js';
import { type CameraLogin, type Keep, PUSH_LIMITS } from './pushing.js';

/** `sniffFormat` needs no more of a file than this. */
const HEAD_BYTES = 64;

export function ftpServer(logIn: CameraLogin): Server {
  return createServer((socket) => {
    const session = new FtpSession(
      socket.on('error', () => undefined),
      (username, password) => {
        const keep = logIn(username, password);
        return keep && ((data) => receive(data, keep));
      },
    );
    void session
      .run()
      .catch(() => undefined)
      .finally(() => socket.destroy());
  });
}

/** A file is known by its content, since cameras write under passing names. Videos and test files are read and dropped. */
async function receive(data: AsyncIterable<Buffer>, keep: Keep): ReturnType<Receiver> {
  const chunks: Buffer[] = [];
  let [length, isPicture] = [0, true];
  for await (const chunk of data) {
    if (!isPicture) continue;
    chunks.push(chunk);
    length += chunk.length;
    isPicture = length < HEAD_BYTES || sniffFormat(Buffer.concat(chunks, HEAD_BYTES)) !== undefined;
    if (isPicture && length > PUSH_LIMITS.bytes) return 'too large';
  }
  if (isPicture && length >= HEAD_BYTES) await keep(Buffer.concat(chunks));
  return 'kept';
}
