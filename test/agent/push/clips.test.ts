import { copyFileSync, existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CLIP_LIMITS, readClip } from '../../../agent/clips/readClip.js';
import { ClipFolder } from '../../../agent/push/clipFolder.js';
import { packagePath } from '../../../shared/util/files.js';
import { sourceOf } from '../../support/capture.js';
import { startRun } from '../../support/home.js';
import { recordingLog } from '../../support/log.js';
import { still } from '../../support/pictures.js';
import { findProgram } from '../../support/programs.js';
import { curl, mailOf, makeClip, part, pushSite } from '../../support/pushSite.js';
import { hasReference, referencePath, stillsOf } from '../../support/reference.js';
import { scratch } from '../../support/scratch.js';
import { freePort, serve } from '../../support/servers.js';

const [empty, ...walk] = await Promise.all([still(), still(['person', 1, 5]), still(['person', 4, 5])]);
/** The gate lets through its first second, and the three in which something changes. */
const VISIT = [empty, empty, empty, ...walk, empty, empty, empty];
const NEW_FFMPEG = packagePath('build/tools/conda-ffmpeg/bin');
const secondsOf = (stills: { atMs: number }[]) => stills.map(({ atMs }) => (atMs - stills[0]!.atMs) / 1000);

async function stillsIn(path: string, endMs = Date.now()) {
  const stills = [];
  for await (const one of readClip(path, endMs, new AbortController().signal)) stills.push(one);
  return stills;
}

describe.skipIf(!findProgram('ffmpeg') || !findProgram('curl'))('a clip (needs ffmpeg and curl)', () => {
  it.each(['mp4', 'mkv', 'avi', 'ts', 'm2ts', 'flv', 'h264'])(
    'in %s, under any name, gives a still a second through the gate',
    async (kind) => {
      const { ftp, kept, log, stateFolder, stop } = await pushSite();
      expect(await ftp('a.tmp', makeClip(`a.${kind}`, VISIT))).toBe(true);
      expect([secondsOf(kept), log.lines]).toEqual([[0, 3, 4, 5], []]);
      expect(Date.now() - kept[0]!.atMs).toBeGreaterThan(7000);
      await stop();
      expect(readdirSync(join(stateFolder, 'clips'))).toEqual([]);
    },
  );

  it('may come in an email, or in two parts', async () => {
    const { sendMail, rawFtp, kept } = await pushSite();
    const clip = readFileSync(makeClip('a.mp4', VISIT));
    await sendMail(mailOf([part('application/octet-stream', clip)]));
    expect(kept).toHaveLength(4);
    const client = await rawFtp();
    await client.upload('STOR a.mp4', clip.subarray(0, 3000));
    await client.upload('APPE a.mp4', clip.subarray(3000));
    expect(kept).toHaveLength(8);
  });

  it.skipIf(!existsSync(NEW_FFMPEG))('ends at its arrival, though it is a bare stream (needs ffmpeg 9)', async () => {
    const [clip, endMs] = [makeClip('a.h264', VISIT), Date.UTC(2026, 5, 16, 12)];
    vi.stubEnv('PATH', NEW_FFMPEG);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect((endMs - (await stillsIn(clip, endMs))[0]!.atMs) / 1000).toBeCloseTo(VISIT.length, 0);
  });

  it('is taken from a bare stream that begins with a note from its encoder', async () => {
    const path = makeClip('a.h264', VISIT);
    const note = Buffer.from('000000010605100123456789abcdef0123456789abcdef80', 'hex');
    writeFileSync(path, Buffer.concat([note, readFileSync(path)]));
    expect(await stillsIn(path)).toHaveLength(8);
  });

  it.each([
    ['a.mp4', ['-movflags', 'faststart']],
    ['a.mkv', []],
    ['a.ts', []],
  ])('%s, whose start can be read alone, takes its rest too', async (name, options) => {
    const { rawFtp, kept } = await pushSite({ cameras: 'door: { onlyOnChange: false, push: { password: pw } }' });
    const [client, clip] = [await rawFtp(), readFileSync(makeClip(name, VISIT, ['-g', '5', ...options]))];
    const cut = Math.floor(0.75 * clip.length);
    await client.upload(`STOR ${name}`, clip.subarray(0, cut));
    expect(kept.length).toBeGreaterThan(1);
    await client.ask(`REST ${cut}`);
    // Only the still at the cut comes twice.
    expect([await client.upload(`STOR ${name}`, clip.subarray(cut)), kept.length]).toEqual(['226', VISIT.length + 1]);
  });

  it('is taken once if it is renamed, and each time that another is appended under its name', async () => {
    const { rawFtp, kept, log, stop } = await pushSite();
    const [client, clip] = [await rawFtp(), readFileSync(makeClip('a.mp4', VISIT))];
    await client.upload('STOR a.mp4_', clip);
    await client.ask('RNFR a.mp4_');
    await client.ask('RNTO a.mp4');
    expect(kept).toHaveLength(4);
    await client.upload('APPE a.mp4', clip);
    await stop();
    expect([kept.length, log.lines]).toEqual([8, []]);
  });

  it('is taken when it is sent again at once after a broken upload', async () => {
    const { rawFtp, kept } = await pushSite();
    const [client, clip] = [await rawFtp(), readFileSync(makeClip('a.mp4', VISIT))];
    const data = await client.openData();
    await client.ask('STOR a.mp4');
    data.write(clip.subarray(0, 3000));
    await sleep(200);
    data.resetAndDestroy();
    await client.hear();
    expect([await client.upload('STOR a.mp4', clip), kept.length]).toEqual(['226', 4]);
  });

  it('is reported if only its start can be read, or if it is bare MJPEG', async () => {
    const { rawFtp, kept, log } = await pushSite();
    const [client, clip] = [await rawFtp(), readFileSync(makeClip('a.mkv', VISIT, ['-g', '5']))];
    await client.upload('STOR a.mkv', clip.subarray(0, 0.75 * clip.length));
    expect(kept).not.toEqual([]);
    await client.upload('STOR a.mjpeg', Buffer.concat(VISIT));
    expect(log.lines).toEqual([
      expect.stringMatching(/door: The clip \/a.mkv .*cut short/),
      expect.stringMatching(/door: The clip \/a.mjpeg .*only the first picture/),
    ]);
  });

  it.each([
    [60, 60],
    [5 * 3600, 8],
    [-600, 8],
  ])('that says it began %i s ago is dated %i s back', async (saidS, believedS) => {
    const endMs = Date.UTC(2026, 5, 16, 12);
    const clip = makeClip('a.mp4', VISIT, [
      '-metadata',
      `creation_time=${new Date(endMs - 1000 * saidS).toISOString()}`,
    ]);
    expect((endMs - (await stillsIn(clip, endMs))[0]!.atMs) / 1000).toBeCloseTo(believedS, 0);
  });

  it('that was acknowledged before a stop is taken at the next start', async () => {
    const stateFolder = scratch({ 'clips/half.part': 'x' });
    copyFileSync(makeClip('a.mp4', VISIT), new ClipFolder(join(stateFolder, 'clips')).wholePath('door', Date.now()));
    const { kept } = await pushSite({ stateFolder });
    await expect.poll(() => readdirSync(join(stateFolder, 'clips'))).toEqual([]);
    expect(kept).toHaveLength(4);
  });

  it('is reported if it is damaged, or if there is no ffmpeg', async () => {
    const { rawFtp, log } = await pushSite();
    const [client, clip] = [await rawFtp(), readFileSync(makeClip('a.mp4', VISIT))];
    await client.upload('STOR a.mp4', clip.subarray(0, 3000));
    vi.stubEnv('PATH', '');
    onTestFinished(() => void vi.unstubAllEnvs());
    await client.upload('STOR b.mp4', clip);
    expect(log.text()).toMatch(
      /door: The clip \/a.mp4 .*ffmpeg cannot read it.*\n.*door: The clip \/b.mp4 .*Clips need ffmpeg/,
    );
  });

  it('is held to the limits on size, length and time', async () => {
    const long = makeClip('a.mp4', [empty, empty, empty], ['-r', '1', '-s', '32x32', '-vf', 'setpts=350*PTS']);
    await expect(stillsIn(long)).rejects.toThrow('Only its first 10');
    const { deadlineMs } = CLIP_LIMITS;
    CLIP_LIMITS.deadlineMs = 1;
    await expect(stillsIn(long).finally(() => Object.assign(CLIP_LIMITS, { deadlineMs }))).rejects.toThrow(
      'had not finished',
    );
    truncateSync(long, CLIP_LIMITS.bytes + 1);
    await expect(stillsIn(long)).rejects.toThrow('over the limit of 200');
  });

  it('cannot lead ffmpeg to another file or to the network', async () => {
    const onRequest = vi.fn((_, response) => response.end());
    const [other, url] = [makeClip('other.ts', VISIT), await serve(onRequest)];
    for (const list of [
      `ffconcat version 1.0\nfile ${other}\n`,
      ...[other, `${url}/a.ts`].map(
        (path) => `#EXTM3U\n#EXT-X-TARGETDURATION:8\n#EXTINF:8,\n${path}\n#EXT-X-ENDLIST\n`,
      ),
    ])
      for (const head of ['', '\0\0\0\bftyp', 'FLV\n'])
        await expect(stillsIn(join(scratch({ 'a.m3u8': head + list }), 'a.m3u8'))).rejects.toThrow(
          /no video|cannot read/,
        );
    expect(onRequest).not.toHaveBeenCalled();
  });

  it('in a watched folder is taken with "clips: true", and reported without', async () => {
    const [source, log] = [
      scratch({ 'day/a.mp4': readFileSync(makeClip('a.mp4', VISIT)), 'b.jpg': empty }),
      recordingLog(),
    ];
    expect(await sourceOf({ source, clips: 'true' }).take(9)).toHaveLength(9);
    expect(await sourceOf({ source }, { log }).first()).toEqual(empty);
    expect(log.lines).toEqual([expect.stringContaining('"clips: true"')]);
  });

  it.skipIf(!hasReference)(
    'of a real porch, pushed to watchpost run, becomes one alert (needs the reference data)',
    async () => {
      const port = await freePort();
      const cwd = scratch({
        'watchpost.yaml': `listen: { ftp: "127.0.0.1:${port}" }\ncameras: { porch: { push: { password: pw } } }`,
      });
      const run = await startRun({ cwd, env: { WATCHPOST_MODELS_DIR: referencePath('models') } });
      const clip = makeClip('porch.mp4', stillsOf('porch'), ['-vf', 'scale=trunc(iw/2)*2:trunc(ih/2)*2'], 2);
      expect(await curl(cwd, '-u', 'porch:pw', `ftp://127.0.0.1:${port}/`, '-T', clip)).toBe(true);
      await expect.poll(async () => (await run.get('/api/events')).events.length, { timeout: 60_000 }).toBe(6);
      const mail = join(cwd, '.watchpost', 'mail');
      await expect
        .poll(() => existsSync(mail) && run.output.stdout + run.output.stderr)
        .toContain('Sent "A person at porch"');
      expect((run.output.stdout + run.output.stderr).match(/Sent "A.*/g)).toHaveLength(1);
    },
  );
});
