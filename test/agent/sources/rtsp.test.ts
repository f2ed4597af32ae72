import { execFileSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startAgent } from '../../../agent/agent.js';
import { packagePath } from '../../../shared/util/files.js';
import { sourceOf } from '../../support/capture.js';
import { certificate } from '../../support/certificate.js';
import { runCli, startCli } from '../../support/cli.js';
import { recordingLog } from '../../support/log.js';
import { findProgram, startProgram } from '../../support/programs.js';
import { hasRtspServer, RTSP_LOGIN, startRtspServer } from '../../support/rtspServer.js';
import { scratch } from '../../support/scratch.js';
import { freePort } from '../../support/servers.js';
import { steppedClock } from '../../support/steppedClock.js';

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

  it('keeps the password out of every command line', async () => {
    const { url } = await serve();
    const stream = sourceOf({ source: url, ...RTSP_LOGIN }).source(AbortSignal.timeout(60_000));
    const stills = stream[Symbol.asyncIterator]();
    await stills.next();
    const lines = execFileSync('ps', ['-ww', '-o', 'args', '--ppid', String(process.pid)], { encoding: 'utf8' });
    await stills.return?.();
    expect(lines.split('\n').filter((line) => line.startsWith('ffmpeg'))).toEqual([
      expect.not.stringMatching(/viewer|rtsp:/),
    ]);
  });

  it('tells a wrong password from a wrong path', async () => {
    const { url } = await serve();
    await expect(sourceOf({ source: url, ...RTSP_LOGIN, password: 'no' }).first()).rejects.toThrow('refused the login');
    await expect(sourceOf({ source: `${url}s/password=hunter2`, ...RTSP_LOGIN }).first()).rejects.toThrow(
      /^(?!.*hunter2).*404 Not Found/,
    );
  });
});

describe.skipIf(!findProgram('mediamtx') || !findProgram('ffmpeg'))(
  'RTSP from a real relay (needs MediaMTX and ffmpeg)',
  () => {
    async function relay(transport: string, ...flaws: string[]) {
      const [port, securePort] = [await freePort(), await freePort()];
      const rtp = 2 * (port >> 1);
      const folder = scratch({
        'mediamtx.yml': `{ rtspAddress: "127.0.0.1:${port}", rtpAddress: "127.0.0.1:${rtp}", rtcpAddress: "127.0.0.1:${rtp + 1}",
        ${transport === 'tcp' ? `rtspEncryption: optional, rtspsAddress: "127.0.0.1:${securePort}",` : ''}
        rtspTransports: [${transport}], rtmp: no, hls: no, webrtc: no, srt: no, rtspAuthMethods: [digest],
        paths: { cam: {}, locked: { source: "rtsp://127.0.0.1:${port}/cam", sourceOnDemand: yes } },
        authInternalUsers: [
          { user: any, permissions: [{ action: publish }, { action: read, path: cam }] },
          { user: viewer, pass: pw, permissions: [{ action: read }] } ] }`,
        'server.crt': certificate.cert,
        'server.key': certificate.key,
      });
      const server = startProgram(findProgram('mediamtx')!, [], folder);
      onTestFinished(() => server.stop());
      await expect.poll(server.output).toContain('listener opened');
      const source = `rtsp://127.0.0.1:${port}/cam`;
      const picture =
        '-nostdin -re -f lavfi -i testsrc=size=320x240:rate=15 -c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 15';
      const camera = startProgram('ffmpeg', [
        ...picture.split(' '),
        ...flaws,
        '-f',
        'rtsp',
        '-rtsp_transport',
        transport,
        source,
      ]);
      onTestFinished(() => camera.stop());
      await expect.poll(server.output).toContain('is publishing');
      return {
        source,
        secureSource: `rtsps://127.0.0.1:${securePort}/cam`,
        readerCount: () => server.output().match(/is reading from/g)?.length,
      };
    }

    describe.each([
      ['the usual ffmpeg', ''],
      ['ffmpeg 9', packagePath('build/tools/conda-ffmpeg/bin')],
    ])('with %s', (_, folder) => {
      const PATH = [folder, process.env.PATH].filter(Boolean).join(delimiter);
      const worked = { code: 0, stdout: expect.stringContaining('320 x 240') };

      it('takes a certificate that is trusted for its host, or any with allowSelfSigned', async () => {
        const { secureSource, readerCount } = await relay('tcp');
        if (folder)
          expect(execFileSync(join(folder, 'ffmpeg'), ['-version'], { encoding: 'utf8' })).toMatch(/version n?9\./);
        const trusting = { PATH, NODE_EXTRA_CA_CERTS: join(scratch({ 'ca.pem': certificate.cert }), 'ca.pem') };
        const refused = (code: string) => ({ code: 1, stderr: expect.stringMatching(`${code}.*set allowSelfSigned`) });
        expect(await runCli(['snapshot', secureSource], { env: { PATH } })).toMatchObject(refused('SELF_SIGNED'));
        // The same host, by a name that its certificate lacks.
        const otherName = secureSource.replace('127.0.0.1', '127.1');
        expect(await runCli(['snapshot', otherName], { env: trusting })).toMatchObject(refused('ALTNAME'));
        expect(readerCount()).toBeUndefined();
        expect(await runCli(['snapshot', secureSource], { env: trusting })).toMatchObject(worked);
        expect(await runCli(['snapshot', secureSource, '--allow-self-signed'], { env: { PATH } })).toMatchObject(
          worked,
        );
      });

      it.skipIf(!findProgram('faketime'))(
        'keeps its one connection while the clock is stepped (needs faketime)',
        async () => {
          const { source, readerCount } = await relay('tcp');
          const clock = steppedClock('+365d');
          const cwd = scratch({
            'watchpost.yaml': `cameras: { drive: { source: "${source}", every: 200ms, onlyOnChange: false } }`,
          });
          const { output } = await startCli(['capture', '--out', 'stills'], { cwd, env: { ...clock.env, PATH } });
          const count = () => output.stdout.split('\n').length;
          for (const offset of ['+365d', '+0', '-5m', '+8h', '-365d', '+0']) {
            clock.set(offset);
            await expect.poll(count).toBeGreaterThan(count() + 6);
          }
          expect(new Set(output.stdout.match(/(?<=drive\/)\d{4}/g)).size).toBeGreaterThan(1);
          expect([readerCount(), output.stderr]).toEqual([1, expect.not.stringContaining('Camera drive')]);
        },
      );
    });

    it('logs in through the checked connection', async () => {
      const { secureSource } = await relay('tcp');
      const env = { NODE_EXTRA_CA_CERTS: join(scratch({ 'ca.pem': certificate.cert }), 'ca.pem') };
      const withLogin = (login: string) =>
        runCli(['snapshot', secureSource.replace('//', `//${login}@`).replace('/cam', '/locked')], { env });
      expect((await withLogin('viewer:no')).stderr).toContain(`${new URL(secureSource).host} refused the login`);
      expect(await withLogin('viewer:pw')).toMatchObject({ code: 0 });
    });

    it('works when it offers only UDP', async () => {
      expect(await sourceOf({ source: (await relay('udp')).source }).take(3)).toHaveLength(3);
    });

    it.each([
      ['times that run backwards', ['-bsf:v', 'setts=pts=PTS+mod(N\\,10)*(10-mod(N\\,10))*6000']],
      ['damaged frames', ['-bsf:v', 'noise=amount=if(key\\,0\\,200)']],
    ])('keeps its one connection through %s', async (_, flaws) => {
      const { source, readerCount } = await relay('tcp', ...flaws);
      expect(await sourceOf({ source }).take(25)).toHaveLength(25);
      expect(readerCount()).toBe(1);
    });
  },
);
