import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startCli } from '../../support/cli.js';
import { homeFolder, startRun } from '../../support/home.js';
import { mockCamera, ok } from '../../support/mockCamera.js';
import { numbered, still } from '../../support/pictures.js';
import { findProgram } from '../../support/programs.js';
import { mailOf, part, pushSite, rawClient } from '../../support/pushSite.js';
import { scratch } from '../../support/scratch.js';
import { freePort, isListening } from '../../support/servers.js';
import { steppedClock } from '../../support/steppedClock.js';

const one = await still(['person', 1, 1]);
const start = one.subarray(0, one.length - 300);

async function logIn(port: number) {
  const client = rawClient(port);
  await client.hear();
  await client.ask('USER door');
  await client.ask('PASS pw');
  return client;
}

/** Each starts its command, and tells the sizes of the door's stills. */
const COMMANDS = {
  async capture(cwd: string, env = {}) {
    const agent = await startCli(['capture', '--out', 'stills'], { cwd, env });
    await expect.poll(() => agent.output.stderr).toContain('Capturing from');
    const sizes = (camera = 'door') => {
      const folder = join(cwd, 'stills', camera);
      const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.jpg')) : [];
      return Promise.resolve(names.map((name) => readFileSync(join(folder, name)).length).sort());
    };
    return { ...agent, sizes, page: undefined };
  },
  async run(cwd: string, env = {}) {
    const run = await startRun({ cwd, env });
    const sizes = async (camera = 'door') =>
      (await run.store().inbox.list({ prefix: `${camera}/` })).items.map(({ bytes }) => bytes).sort();
    return { ...run, sizes };
  },
};

describe.each(['capture', 'run'] as const)('under %s', (command) => {
  it('a kill loses no file that waits for its rest or its real name', async () => {
    const port = await freePort();
    const cwd = homeFolder(
      `listen: { ftp: "127.0.0.1:${port}" }\ncameras: { door: { push: { password: pw, match: "*_01.jpg" } } }`,
    );
    const [renamed, joined] = [Buffer.concat([one], 3e6), Buffer.concat([one], one.length + 1)];
    const [first, client] = [await COMMANDS[command](cwd), await logIn(port)];
    expect([
      await client.upload('STOR a.tmp', renamed),
      await client.upload('STOR b_01.jpg', start),
      await client.upload('STOR c_01.jpg', start),
    ]).toEqual(['226', '226', '226']);
    await first.stop('SIGKILL');

    const [{ sizes }, again] = [await COMMANDS[command](cwd), await logIn(port)];
    await again.ask('RNFR a.tmp');
    await again.ask('RNTO a_01.jpg');
    expect(await again.upload('APPE b_01.jpg', joined.subarray(start.length))).toBe('226');
    await expect.poll(sizes).toEqual([renamed.length, joined.length, start.length].sort());
    const waiting = () =>
      readdirSync(join(cwd, '.watchpost'), { recursive: true }).filter((name) => /clips.\w/.test(String(name)));
    await expect.poll(waiting).toEqual([]);
  });

  it.skipIf(!findProgram('faketime'))('cameras go on through steps of the clock (needs faketime)', async () => {
    const [port, source, clock] = [await freePort(), scratch(), steppedClock('+365d')];
    const camera = await mockCamera(() => ok(one));
    const { sizes } = await COMMANDS[command](
      homeFolder(`listen: { ftp: "127.0.0.1:${port}" }
cameras: { door: { push: { password: pw } }, drive: { source: "${camera.url}" }, shed: { source: "${source}", onlyOnChange: false } }`),
      clock.env,
    );
    for (const [nth, offset] of ['+365d', '+0', '-5m', '+8h', '-365d'].entries()) {
      clock.set(offset);
      const [bytes, askedCount] = [Buffer.concat([one], one.length + nth), camera.requests.length];
      writeFileSync(join(source, `${nth}.jpg`), bytes);
      expect(await (await logIn(port)).upload('STOR a.jpg', bytes)).toBe('226');
      for (const name of ['door', 'shed']) await expect.poll(() => sizes(name)).toContain(bytes.length);
      await expect.poll(() => camera.requests.length).toBeGreaterThan(askedCount + 1);
    }
  });

  it('a busy port holds up nothing else, is shown, and is taken once it is free', async () => {
    const [ftp, smtp, camera, other] = [
      await freePort(),
      await freePort(),
      await mockCamera(() => ok(one)),
      createServer(),
    ];
    await once(other.listen(ftp, '127.0.0.1'), 'listening');
    onTestFinished(() => void other.close());
    const { output, sizes, page } = await COMMANDS[command](
      homeFolder(`listen: { ftp: "127.0.0.1:${ftp}", smtp: "127.0.0.1:${smtp}" }
cameras: { door: { push: { password: pw } }, drive: { source: "${camera.url}" } }`),
    );
    await expect.poll(() => sizes('drive')).not.toEqual([]);
    expect(await isListening(smtp)).toBe(true);
    expect((await page?.()) ?? output.stderr).toContain(
      `listen.ftp: 127.0.0.1, port ${ftp} cannot be used (EADDRINUSE)`,
    );

    other.close();
    await expect.poll(() => output.stdout + output.stderr).toContain('Listening for FTP: working again.');
    expect([await (await logIn(ftp)).upload('STOR a.jpg', one), await sizes()]).toEqual(['226', [one.length]]);
    expect((await page?.()) ?? '').not.toContain('EADDRINUSE');
    expect(output.stderr.match(/EADDRINUSE/g)).toHaveLength(1);
  });
});

it('a file that fits no match waits through a stop, and goes to the camera that then matches it', async () => {
  const first = await pushSite({ cameras: 'door: { push: { password: pw, match: "*_01.jpg" } }' });
  await (await first.rawFtp()).upload('STOR a_1.jpg', one);
  await first.stop();
  const stoppedMs = Date.now();
  const { kept, stop } = await pushSite({
    cameras: 'door: { push: { password: pw, match: "*_1.jpg" } }',
    stateFolder: first.stateFolder,
  });
  await stop();
  expect([first.kept, kept.map(({ bytes, atMs }) => [bytes, atMs <= stoppedMs])]).toEqual([[], [[one, true]]]);
});

it('large pictures that come at once, by FTP and by email, arrive whole and leave nothing behind', async () => {
  const noise = { type: 'gaussian', mean: 128, sigma: 60 } as const;
  const large = await sharp({ create: { width: 2400, height: 1800, channels: 3, background: 'grey', noise } })
    .jpeg({ quality: 95 })
    .toBuffer();
  const { rawFtp, sendMail, pictures, stateFolder } = await pushSite();
  const sent = [0, 1, 2, 3, 4, 5].map((nth) => numbered(large, nth));
  const oneLine = `Subject: Motion\r\n\r\n${sent[0]!.toString('base64')}`;
  const answers = await Promise.all([
    sendMail(oneLine),
    sendMail(mailOf([part('image/jpeg', sent[1]!), part('image/jpeg', sent[2]!)])),
    ...[...sent.slice(3), Buffer.concat([large], 20e6 + 1)].map(async (bytes, nth) =>
      (await rawFtp()).upload(`STOR ${nth}.jpg`, bytes),
    ),
  ]);
  expect([large.length > 4e6, answers]).toEqual([true, ['250', '250', '226', '226', '226', '552']]);
  expect(
    pictures()
      .map((bytes) => sent.findIndex((other) => other.equals(bytes)))
      .sort(),
  ).toEqual([...sent.keys()]);
  expect(readdirSync(join(stateFolder, 'clips'))).toEqual([]);
});
