import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CLIP_LIMITS, readClip } from '../../../agent/clips/readClip.js';
import { ClipFolder } from '../../../agent/push/clipFolder.js';
import type { Still } from '../../../agent/sources/source.js';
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
/** It begins as VISIT does. */
const OTHER_VISIT = [empty, empty, empty, ...walk.toReversed(), empty, empty, empty];
/** It shares no frame with VISIT. */
const SMALLER = ['-vf', 'scale=iw/2:ih/2'];
const NEW_FFMPEG = packagePath('build/tools/conda-ffmpeg/bin');
const secondsOf = (stills: { atMs: number }[]) => stills.map(({ atMs }) => (atMs - stills[0]!.atMs) / 1000);

async function stillsIn(path: string, endMs = Date.now()) {
  const stills: Still[] = [];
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
    await sendMail(mailOf([part('application/octet-stream', readFileSync(makeClip('b.mp4', VISIT, SMALLER)))]));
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
    expect(await client.upload(`STOR ${name}`, clip.subarray(cut))).toBe('226');
    // The still at the cut comes again if the cut had spoilt it.
    expect([VISIT.length, VISIT.length + 1]).toContain(kept.length);
    const whole = await stillsIn(join(scratch({ [name]: clip }), name));
    expect(kept.at(-1)!.bytes).toEqual(whole.at(-1)!.bytes);
  });

  it('is taken once if it is renamed, and each time that another is appended under its name', async () => {
    const { rawFtp, kept, log, stop } = await pushSite();
    const [client, clip] = [await rawFtp(), readFileSync(makeClip('a.mp4', VISIT))];
    await client.upload('STOR a.mp4_', clip);
    await client.ask('RNFR a.mp4_');
    await client.ask('RNTO a.mp4');
    expect(kept).toHaveLength(4);
    await client.upload('APPE a.mp4', readFileSync(makeClip('b.mp4', VISIT, SMALLER)));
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

  it.each(['a.mp4', 'a.ts', 'a.h264'])(
    '%s gives no still when it comes again, by FTP or email, or after a restart',
    async (name) => {
      const cameras = 'door: { push: { password: pw } }, gate: { push: { password: pw } }';
      const [clip, first] = [readFileSync(makeClip(name, VISIT)), await pushSite({ cameras })];
      const clients = [await first.rawFtp(), await first.rawFtp()];
      const answers = await Promise.all(clients.map((client, nth) => client.upload(`STOR ${nth}${name}`, clip)));
      answers.push(await first.sendMail(mailOf([part('video/mp4', clip)])));
      await first.stop();
      const { rawFtp, kept } = await pushSite({ cameras, stateFolder: first.stateFolder });
      answers.push(await (await rawFtp()).upload(`STOR ${name}`, clip));
      expect([answers, first.kept.length, kept]).toEqual([['226', '226', '250', '226'], 4, []]);

      await (await rawFtp('gate')).upload(`STOR ${name}`, clip);
      expect(kept.splice(0)).toHaveLength(4);
      await (await rawFtp()).upload(`STOR ${name}`, readFileSync(makeClip(name, OTHER_VISIT)));
      expect(kept.length).toBeGreaterThanOrEqual(3);
    },
  );

  it('is another clip if it has another date, though it shows the same', async () => {
    const { rawFtp, kept } = await pushSite();
    for (const day of ['16', '17']) {
      const clip = makeClip('a.mp4', VISIT, ['-metadata', `creation_time=2026-06-${day}T12:00:00Z`]);
      await (await rawFtp()).upload('STOR a.mp4', readFileSync(clip));
    }
    expect(kept).toHaveLength(8);
  });

  it('gives only its rest when it is sent again after its start was taken', async () => {
    const { rawFtp, kept } = await pushSite({ cameras: 'door: { onlyOnChange: false, push: { password: pw } }' });
    const [client, clip] = [await rawFtp(), readFileSync(makeClip('a.mkv', VISIT, ['-g', '5']))];
    await client.upload('STOR a.mkv', clip.subarray(0, 0.75 * clip.length));
    await client.upload('STOR a.mkv', clip);
    expect(kept).toHaveLength(VISIT.length);
  });

  it('in a watched folder gives no still when it comes again, also after a restart', async () => {
    const clip = readFileSync(makeClip('a.mp4', VISIT));
    const [source, stateFolder, log] = [scratch({ 'a.mp4': clip }), scratch(), recordingLog()];
    const take = (count: number) => sourceOf({ source, clips: 'true' }, { stateFolder, log }).take(count);
    const taking = take(VISIT.length + 1);
    writeFileSync(join(source, 'b.mp4'), clip);
    await expect.poll(log.text).toContain('has come before');
    writeFileSync(join(source, 'c.jpg'), walk[0]);
    expect((await taking).at(-1)).toEqual(walk[0]);

    rmSync(join(source, 'c.jpg'));
    writeFileSync(join(source, 'd.mp4'), clip);
    const again = take(1);
    await expect.poll(() => log.lines).toHaveLength(2);
    writeFileSync(join(source, 'e.jpg'), walk[1]);
    expect(await again).toEqual([walk[1]]);
  });

  describe.skipIf(!existsSync(NEW_FFMPEG)).each([
    ['the usual ffmpeg', process.env.PATH!],
    ['ffmpeg 9', NEW_FFMPEG],
  ])('that is a bare stream, read by %s (needs ffmpeg 9)', (_, folder) => {
    const ENCODERS = {
      'H.264 that names no rate': '-c:v libopenh264 -f h264',
      'H.265 that names no rate':
        '-c:v libx265 -preset ultrafast -x265-params log-level=none:vui-timing-info=0 -f hevc',
      'H.264': '-c:v libx264 -preset ultrafast -f h264',
      'H.265': '-c:v libx265 -preset ultrafast -x265-params log-level=none -f hevc',
    };
    /** Each frame is as bright as the second that it was taken in, so a still tells its own time. */
    async function read(kind: keyof typeof ENCODERS, rate: number, lengthS: number) {
      const path = join(scratch(), 'clip');
      const video = `-v error -f lavfi -i color=size=64x64:rate=${rate},geq=lum=16+3*floor(T):cb=128:cr=128 -t ${lengthS}`;
      execFileSync(join(NEW_FFMPEG, 'ffmpeg'), [...`${video} ${ENCODERS[kind]}`.split(' '), path]);
      vi.stubEnv('PATH', folder);
      onTestFinished(() => void vi.unstubAllEnvs());
      const stills = await stillsIn(path, 1e12);
      const levels = await Promise.all(
        stills.map(async ({ bytes }) => (await sharp(bytes).greyscale().raw().toBuffer())[0]!),
      );
      return { stills, seconds: new Set(levels.map((level) => Math.round((level * 219) / 255 / 3))) };
    }

    it.each([
      ['H.264 that names no rate', 3, 12],
      ['H.264 that names no rate', 1, 30],
      ['H.264 that names no rate', 25, 20],
      ['H.265 that names no rate', 3, 12],
      ['H.265 that names no rate', 6, 60],
    ] as const)('shows every second of %s, at %i frames a second for %i s', async (kind, rate, lengthS) => {
      const { stills, seconds } = await read(kind, rate, lengthS);
      expect(seconds.size).toBe(lengthS);
      expect(stills.length).toBeLessThanOrEqual(61);
      expect(stills[0]!.atMs).toBeLessThanOrEqual(1e12 - 10_000);
      expect(stills.at(-1)!.atMs).toBeLessThanOrEqual(1e12);
    });

    it.each([
      ['H.264', 3],
      ['H.264', 25],
      ['H.265', 3],
    ] as const)('gives a still a second of %s that names its rate of %i', async (kind, rate) => {
      const { stills, seconds } = await read(kind, rate, 12);
      expect([seconds.size, secondsOf(stills)]).toEqual([12, [...Array(12).keys()]]);
    });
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
