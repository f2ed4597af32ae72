import sharp from 'sharp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startAgent } from '../../../agent/agent.js';
import { sourceOf } from '../../support/capture.js';
import { runCli } from '../../support/cli.js';
import { recordingLog } from '../../support/log.js';
import { hasRtspServer, RTSP_LOGIN, startRtspServer } from '../../support/rtspServer.js';
import { freePort } from '../../support/servers.js';

async function serve(options?: Parameters<typeof startRtspServer>[0]) {
  const server = await startRtspServer(options);
  onTestFinished(() => server.stop());
  return server;
}

it('says how to get ffmpeg when it is missing', async () => {
  const url = `rtsp://127.0.0.1:${await freePort()}/`;
  expect(await runCli(['snapshot', url, '--out', 'a.jpg'], { env: { PATH: '' } })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('apt install ffmpeg'),
  });
});

describe.skipIf(!hasRtspServer)("RTSP (needs ffmpeg and GStreamer's RTSP server)", () => {
  it.each(['h264', 'h265'])('gives no grey frame on joining %s between keyframes', async (codec) => {
    const server = await serve({ codec, keyframeEveryS: 2 });
    const settings = { source: server.url, ...RTSP_LOGIN };
    const viewer = sourceOf(settings).source(AbortSignal.timeout(60_000))[Symbol.asyncIterator]();
    await viewer.next();
    const stills = await sourceOf(settings).take(3);
    await viewer.return?.();

    for (const still of stills) expect((await sharp(still).stats()).channels[0]!.stdev).toBeGreaterThan(80);
    expect(new Set(stills.map((still) => still.toString('hex'))).size).toBe(3);
    expect(server.connections()).toBe(2);
  });

  it('comes back after the camera does, and logs no password', async () => {
    const first = await serve();
    const log = recordingLog();
    const destination = { keep: vi.fn(() => Promise.resolve()), stop: () => Promise.resolve() };
    const { source } = sourceOf({ source: first.url, ...RTSP_LOGIN });
    onTestFinished(
      startAgent([{ name: 'drive', source, gate: { heartbeatMs: 0 } }], { destination, log, timezone: 'UTC' }),
    );
    await expect.poll(() => destination.keep).toHaveBeenCalled();
    await first.stop();
    await expect.poll(log.text).toContain('Connection refused');
    await serve({ port: first.port });
    await expect.poll(log.text).toContain('Camera drive: working again.');
    expect(log.text()).not.toMatch(/ss(:|%3A)w|viewer/);
  });

  it('tells a wrong password from a wrong path', async () => {
    const { url } = await serve();
    await expect(sourceOf({ source: url, ...RTSP_LOGIN, password: 'no' }).first()).rejects.toThrow('refused the login');
    await expect(sourceOf({ source: `${url}s/password=hunter2`, ...RTSP_LOGIN }).first()).rejects.toThrow(
      /^(?!.*hunter2).*404 Not Found/,
    );
  });
});
