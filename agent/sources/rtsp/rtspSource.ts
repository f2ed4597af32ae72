import { spawn } from 'node:child_process';
import type { Address } from '../../../shared/config/cameraAddress.js';
import type { CameraConfig } from '../../../shared/config/cameraSchema.js';
import { formatDuration, SECOND_MS } from '../../../shared/util/time.js';
import type { Device } from '../devices.js';
import { JpegSplitter } from '../jpegSplitter.js';
import { CameraError, type Source, type Still } from '../source.js';
import { explainExit, ffmpegArguments, ffmpegInput, requireFfmpeg } from './ffmpeg.js';
import { openTunnel } from './tunnel.js';

/** The wait for a frame is long, since "smart" codecs send keyframes many seconds apart. */
const PATIENCE_MS = 30 * SECOND_MS;
const MAX_COMPLAINT_LINES = 20;

let knownBanner: string | undefined;

export function rtspSource(address: Address, camera: CameraConfig, device: Device): Source {
  const { every: everyMs, timeout: patienceMs = PATIENCE_MS } = camera;
  const banner = (knownBanner ??= requireFfmpeg());
  let isUdpOnly = false;

  async function* stream(signal: AbortSignal): AsyncGenerator<Still, never> {
    const { url } = address;
    const tunnel =
      url.protocol === 'rtsps:' && !camera.allowSelfSigned ? await openTunnel(url, signal, patienceMs) : undefined;
    const transport = tunnel ? 'tcp' : isUdpOnly ? 'udp' : undefined;
    const child = spawn('ffmpeg', ffmpegArguments(everyMs, banner), { signal, killSignal: 'SIGKILL' });
    child.stdin
      .on('error', () => undefined)
      .end(ffmpegInput({ ...address, url: tunnel?.url ?? url }, transport, banner));
    const closed = new Promise((resolve) => child.once('close', resolve).on('error', resolve));
    let complaints = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      // ffmpeg's log is cut at line ends only, or half an address could escape the masking of passwords.
      complaints = (complaints + text).split('\n').slice(-MAX_COMPLAINT_LINES).join('\n');
    });
    const giveUp = (): void =>
      void child.stdout.destroy(new CameraError(`${url.host} sent no picture in ${formatDuration(patienceMs)}.`));
    let watchdog = setTimeout(giveUp, patienceMs);

    try {
      const splitter = new JpegSplitter();
      for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
        for (const bytes of splitter.push(chunk)) {
          clearTimeout(watchdog);
          yield { bytes, atMs: Date.now() };
          watchdog = setTimeout(giveUp, everyMs + patienceMs);
        }
      }
      await closed;
      // ffmpeg turns to UDP by itself when TCP is refused with 461, but not when it is refused in other ways.
      if (/SETUP|transport/i.test(complaints)) isUdpOnly = !isUdpOnly;
      throw explainExit(complaints, address);
    } finally {
      clearTimeout(watchdog);
      child.kill('SIGKILL');
      tunnel?.close();
    }
  }

  return async function* (signal) {
    const stills = stream(signal);
    try {
      yield (await device.use(address, () => stills.next())).value;
      yield* stills;
    } finally {
      await stills.return(undefined as never);
    }
  };
}
