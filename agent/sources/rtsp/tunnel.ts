import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { inTime } from '../http/inTime.js';
import { openSocket } from '../http/lenientHttp.js';

interface Tunnel {
  /** The stream's address for ffmpeg: plain RTSP, on loopback. */
  readonly url: URL;
  close(): void;
}

/** Most versions of ffmpeg cannot check the certificate of rtsps://. So the TLS is done here, with the trust of HTTPS. */
export async function openTunnel(secureUrl: URL, stopping: AbortSignal, timeoutMs: number): Promise<Tunnel> {
  const camera = openSocket(secureUrl, false).on('error', () => undefined);
  const server = createServer((ffmpeg) => pipeline(ffmpeg, camera, ffmpeg, () => undefined));
  server.maxConnections = 1;
  function close(): void {
    camera.destroy();
    server.close();
  }
  try {
    await inTime(secureUrl.host, stopping, (signal) => once(camera, 'secureConnect', { signal }), timeoutMs);
    await once(server.listen(0, '127.0.0.1'), 'listening');
  } catch (error) {
    close();
    throw error;
  }
  const { port } = server.address() as AddressInfo;
  return { url: new URL(`rtsp://127.0.0.1:${port}${secureUrl.pathname}${secureUrl.search}`), close };
}
