import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { isMatch } from '../../../agent/push/account.js';
import { FtpSession, type FtpUser } from '../../../shared/protocols/ftp/session.js';
import { Client } from '../../../shared/protocols/textServer.js';
import { certificate } from '../../support/certificate.js';
import { numbered, still } from '../../support/pictures.js';
import { findProgram } from '../../support/programs.js';
import { pushSite, rawClient } from '../../support/pushSite.js';
import { freePort } from '../../support/servers.js';

const one = await still(['person', 1, 1]);
const channel = (name: string, match: string) =>
  `${name}: { push: { username: nvr, password: pw, match: "${match}" } }`;

describe("a recorder's channels", () => {
  const cameras = [channel('drive', '*_01_*'), channel('garden', '/ch2/*.jpg')].join();

  it('share a login, and are told apart by the whole path, under its final name', async () => {
    const { rawFtp, kept, log } = await pushSite({ cameras });
    const client = await rawFtp('NVR');
    await client.upload('STOR 2026/06/nvr_01_20260616.jpg', one);
    await client.ask('CWD CH2');
    await client.upload('STOR a.JPG', one);
    await client.upload('STOR /upload.tmp', one);
    await client.ask('RNFR /upload.tmp');
    await client.ask('RNTO /b_01_.jpg');
    expect(kept.map(({ camera }) => camera)).toEqual(['drive', 'garden', 'drive']);
    expect(log.lines).toEqual([]);
  });

  it('may all upload under passing names before any is renamed', async () => {
    const { rawFtp, kept, log } = await pushSite({ cameras });
    const client = await rawFtp('nvr');
    for (let nth = 0; nth < 16; nth++) await client.upload(`STOR ${nth}.tmp`, one);
    for (let nth = 0; nth < 16; nth++)
      await client.ask(`RNFR ${nth}.tmp`).then(() => client.ask(`RNTO a_01_${nth}.jpg`));
    expect([kept.length, log.lines]).toEqual([16, []]);
  });

  it('lose no file with a passing name to the camera that takes what is left', async () => {
    const { rawFtp, kept, stop } = await pushSite({
      cameras: `${cameras}, other: { push: { username: nvr, password: pw } }`,
    });
    const client = await rawFtp('nvr');
    await client.upload('STOR a.tmp', one);
    await client.ask('RNFR a.tmp');
    await client.ask('RNTO a_01_.jpg');
    await client.upload('STOR a_09_.jpg', one);
    await client.upload('STOR never-renamed', one);
    await stop();
    expect(kept.map(({ camera }) => camera)).toEqual(['drive', 'other', 'other']);
  });

  it('that match no camera are reported, each once', async () => {
    const { rawFtp, kept, log } = await pushSite({ cameras });
    const client = await rawFtp('nvr');
    for (const time of [120_000, 120_001, 130_512])
      for (const number of ['03', '04']) await client.upload(`STOR nvr_${number}_${time}.jpg`, one);
    expect(kept).toEqual([]);
    expect(log.lines).toEqual(
      ['03', '04'].map((number) =>
        expect.stringMatching(`drive and garden: "/nvr_${number}_120000.jpg" matches no camera.*push.match`),
      ),
    );
  });

  it('are matched as a regular expression would, with only * and ? special', () => {
    const text = (signs: string) => fc.string({ unit: fc.constantFrom(...signs.split('')), maxLength: 8 });
    fc.assert(
      fc.property(text('aB/.[*?'), text('Ab/.['), (pattern, path) => {
        const expression = pattern.replace(/[.[]/g, '\\$&').replaceAll('?', '.').replaceAll('*', '.*');
        expect(isMatch(pattern, path)).toBe(new RegExp(`^${expression}$`, 'i').test(path));
      }),
      { numRuns: 3000 },
    );
  });
});

describe('an upload by FTP', () => {
  it.each([1, 70, 900, one.length - 1])(
    'is joined from parts that are cut at byte %i, on one connection or two',
    async (cut) => {
      const { rawFtp, pictures, log } = await pushSite();
      const [first, second] = [await rawFtp(), await rawFtp()];
      expect(await first.ask('REST 0')).toMatch(/^350/);
      const answers = [
        await first.upload('STOR a.jpg', one.subarray(0, cut)),
        await first.upload('APPE a.jpg', one.subarray(cut)),
      ];
      answers.push(await first.upload('STOR b.jpg', one.subarray(0, cut)));
      expect(await second.ask('SIZE b.jpg')).toBe(`213 ${cut}`);
      await second.ask(`REST ${cut}`);
      answers.push(await second.upload('STOR b.jpg', one.subarray(cut)));
      expect([answers, pictures(), log.lines]).toEqual([Array(4).fill('226'), [one, one], []]);
    },
  );

  it('whose start never came is refused, and one whose end never comes is kept as it is', async () => {
    const { rawFtp, pictures, log, stop } = await pushSite();
    const client = await rawFtp();
    expect(await client.upload('APPE a.jpg', one.subarray(900))).toBe('554');
    await client.upload('STOR b.jpg', one.subarray(0, 2000));
    await stop();
    expect(pictures()).toEqual([one.subarray(0, 2000)]);
    expect(log.text()).toMatch(/door: A part of \/a.jpg came without its start[^]*door: Only a part of \/b.jpg came/);
  });

  it('keeps its start if a rest comes that does not fit', async () => {
    const { rawFtp, pictures } = await pushSite();
    const client = await rawFtp();
    await client.upload('STOR a.jpg', one.subarray(0, 2000));
    await client.ask('REST 2100');
    expect([await client.upload('STOR a.jpg', one.subarray(2100)), pictures()]).toEqual([
      '554',
      [one.subarray(0, 2000)],
    ]);
  });

  it.each(['before', 'after'])('is not kept if ABOR comes %s its connection closes', async (order) => {
    const { rawFtp, pictures, log, stop } = await pushSite();
    const client = await rawFtp();
    const data = await client.openData();
    await client.ask('STOR a.jpg');
    data.write(one.subarray(0, 2000));
    if (order === 'after') await once(data.resume().end(), 'close');
    client.socket.write(Buffer.from('\xff\xf4\xff\xf2ABOR\r\n', 'latin1'));
    expect([await client.hear(), await client.hear()]).toEqual([
      expect.stringMatching(order === 'before' ? /^426/ : /^[24]26/),
      '226 Aborted.',
    ]);
    await client.upload('STOR b.jpg', one);
    await stop();
    expect(pictures()).toEqual([one]);
    expect(log.lines).toEqual([expect.stringContaining('Camera door: It aborted its upload of /a.jpg')]);
  });

  it('is called off by an ABOR whose line feed comes late or never', async () => {
    const client = await (await pushSite()).rawFtp();
    await client.openData();
    await client.ask('STOR a.jpg');
    client.socket.write('ABOR\r');
    expect([await client.hear(), await client.hear(), await client.ask('\nNOOP')]).toEqual([
      '426 The transfer was aborted.',
      '226 Aborted.',
      '200 OK.',
    ]);
  });

  it.each(['PORT 127,0,0,1,0,20', 'STOR a.jpg'])('that has no data connection after %s is reported', async (line) => {
    const { rawFtp, log } = await pushSite();
    expect(await (await rawFtp()).ask(line)).toMatch(/^[45]/);
    expect(log.lines).toEqual([expect.stringMatching(/Camera door: .*passive mode/)]);
  });

  it('keeps to the passive ports, and says when they run out', async () => {
    const port = await freePort();
    const { rawFtp, log } = await pushSite({ listen: `passivePorts: ${port}-${port}` });
    const [first, second] = [await rawFtp(), await rawFtp()];
    expect([await first.ask('EPSV'), await first.ask('PASV'), await second.ask('EPSV')]).toEqual([
      expect.stringContaining(`|${port}|`),
      expect.stringContaining(`,${port >> 8},${port & 255})`),
      expect.stringMatching(/^425/),
    ]);
    expect(log.text()).toMatch(/Camera door: .*listen.passivePorts/);
  });

  it.each(['strangers', 'cameras'])('gets through while idle %s hold every place', async (who) => {
    const { rawFtp, ftpPort, pictures, log } = await pushSite();
    for (let count = 0; count < 20; count++)
      await (who === 'cameras' ? await rawFtp() : rawClient(ftpPort)).ask('NOOP');
    expect([await (await rawFtp()).upload('STOR a.jpg', one), pictures()]).toEqual(['226', [one]]);
    expect(log.lines).toEqual([expect.stringMatching(/camera door: An idle connection was closed/)]);
  });

  it('is refused with a word while every place is busy, and cuts none of those short', async () => {
    const { rawFtp, ftpPort, kept, log } = await pushSite();
    const uploads = [];
    for (let count = 0; count < 16; count++) {
      const client = await rawFtp();
      uploads.push({ client, data: await client.openData() });
      await client.ask(`STOR ${count}.jpg`);
    }
    expect(await rawClient(ftpPort).hear()).toMatch(/^421/);
    for (const [count, { client, data }] of uploads.entries()) await (data.end(numbered(one, count)), client.hear());
    expect([kept.length, log.lines]).toEqual([16, [expect.stringMatching(/camera door: A connection was refused/)]]);
  });

  it('is not waited for from a client that talks and never logs in', async () => {
    const { ftpPort, rawFtp } = await pushSite();
    const [stranger, loggedOut, camera] = [rawClient(ftpPort), await rawFtp(), await rawFtp()];
    await Promise.all([stranger.hear(), loggedOut.ask('PASS wrong')]);
    const counts = [stranger, loggedOut].map(async (client) => {
      let count = 0;
      for (; count < 60 && (await client.ask('NOOP')); count++) await sleep(1000);
      return count;
    });
    expect(Math.max(...(await Promise.all(counts)))).toBeLessThanOrEqual(31);
    expect(await camera.ask('NOOP')).toBe('200 OK.');
  });
});

describe.skipIf(!findProgram('curl'))('TLS for FTP (needs curl)', () => {
  const files = { 'one.jpg': one, 'cert.pem': certificate.cert, 'key.pem': certificate.key };

  it('is there once it is configured, and plain FTP still works', async () => {
    const { ftp, pictures } = await pushSite({ listen: 'certificate: cert.pem, key: key.pem', files });
    const trust = ['--cacert', 'cert.pem'];
    for (const mode of [['--ssl-reqd'], ['--ssl-reqd', '--disable-epsv'], ['--ftp-ssl-control', '-P', '127.0.0.1'], []])
      expect(await ftp('a.jpg', 'one.jpg', ...trust, ...mode), mode.join()).toBe(true);
    expect(pictures()).toEqual([one, one, one, one]);
  });

  it('is version 1.2, which leaves nothing unread at a camera that only writes', async () => {
    const client = rawClient((await pushSite({ listen: 'certificate: cert.pem, key: key.pem', files })).ftpPort);
    await client.hear();
    await client.ask('AUTH TLS');
    const socket = connectTls({ socket: client.socket, ca: certificate.cert, host: '127.0.0.1' });
    await once(
      socket.on('error', () => undefined),
      'secureConnect',
    );
    expect(socket.getProtocol()).toBe('TLSv1.2');
  });

  it('that a camera promises for its data, and then does not use, is reported', async () => {
    const { rawFtp, log } = await pushSite({ listen: 'certificate: cert.pem, key: key.pem', files });
    const client = await rawFtp();
    await client.ask('PROT P');
    expect([await client.upload('STOR a.jpg', one), log.text()]).toEqual([
      '451',
      expect.stringContaining('door: It broke off the TLS handshake'),
    ]);
  });

  it('is not offered otherwise, and the owner is told of a camera that insists', async () => {
    const { ftp, log } = await pushSite({ files });
    expect([await ftp('a.jpg', 'one.jpg', '--ssl'), await ftp('a.jpg', 'one.jpg', '--ssl-reqd')]).toEqual([
      true,
      false,
    ]);
    await expect
      .poll(() => log.lines)
      .toEqual([expect.stringMatching(/camera door: It asked for TLS.*listen.certificate/)]);
  });
});

it('gives up on data connections and handshakes that never come, though memory is collected meanwhile', async () => {
  const files = { 'both.pem': `${certificate.key}\n${certificate.cert}` };
  const { rawFtp, pictures, log } = await pushSite({ listen: 'certificate: both.pem', files });
  const clients = [];
  for (let count = 0; count < 16; count++) {
    const client = await rawFtp();
    await (count % 2 ? client.ask('EPSV') : client.ask('PROT P').then(client.openData));
    await client.ask('STOR a.jpg');
    clients.push(client);
  }
  setFlagsFromString('--expose-gc');
  const collecting = setInterval(() => void runInNewContext('gc()'), 2000);
  onTestFinished(() => clearInterval(collecting));
  expect(await Promise.all(clients.map(({ hear }) => hear()))).toEqual(Array(16).fill('451 The transfer failed.'));
  expect([await (await rawFtp()).upload('STOR a.jpg', one), pictures()]).toEqual(['226', [one]]);
  expect(log.text()).toMatch(/could not open a data connection/);
});

it('does not count a client as idle during its upload, and does again afterwards', async () => {
  const [port, idleMs] = [await freePort(), [] as (number | undefined)[]];
  const server = createServer((socket) => {
    const store = () => (idleMs.push(socket.timeout), Promise.resolve('kept' as const));
    const sizeOf = () => void idleMs.push(socket.timeout);
    const user = { store, sizeOf, abort: () => Promise.resolve(), rename: () => Promise.resolve() };
    const client = new Client<FtpUser>(socket, { logIn: () => user, onFault: () => undefined });
    void client.serve(() => new FtpSession(client).run());
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const client = rawClient(port);
  await client.hear();
  await client.ask('PASS pw');
  await client.upload('STOR a.jpg', one);
  await client.ask('SIZE a.jpg');
  expect(idleMs).toEqual([0, 300_000]);
});

it('takes any commands without a crash, a hang or a file', async () => {
  const { rawFtp, ftpPort, cwd, stateFolder, pictures } = await pushSite();
  // PORT and EPRT are left out, since the server would then connect to a port that this test does not own.
  const verbs =
    'USER CWD CDUP MKD PWD RNFR RNTO SIZE REST ABOR EPSV PASV STOR APPE STOU LIST RETR DELE AUTH PROT FEAT TYPE XCUP'.split(
      ' ',
    );
  const argument = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom(
      '../../../escape.jpg',
      `${cwd}/escape.jpg`,
      '-1',
      '9'.repeat(30),
      '..\\..',
      '__proto__',
      'a'.repeat(2500),
    ),
  );
  const line = fc.oneof(
    {
      weight: 5,
      arbitrary: fc.tuple(fc.constantFrom(...verbs), argument).map((words) => Buffer.from(`${words.join(' ')}\r\n`)),
    },
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  await fc.assert(
    fc.asyncProperty(fc.boolean(), fc.array(line, { maxLength: 12 }), async (isLoggedIn, lines) => {
      const client = isLoggedIn ? await rawFtp() : rawClient(ftpPort);
      // ABOR ends a transfer that waits for its data connection.
      client.socket.end(
        Buffer.concat(
          lines.flatMap((bytes) =>
            /^(ST|AP|LI)/.test(String(bytes))
              ? [Buffer.from('\r\n'), Buffer.from(String(bytes).replace(/\n(?=.)/gs, '')), Buffer.from('ABOR\r\n')]
              : bytes,
          ),
        ),
      );
      for (let answer; (answer = await client.hear());) expect(answer).toMatch(/^[1-5]\d\d /);
    }),
    { numRuns: 300 },
  );
  await (await rawFtp()).upload(`STOR ../../../..${cwd}/escape.jpg`, one);
  expect([pictures(), readdirSync(cwd), readdirSync(stateFolder)]).toEqual([[one], ['watchpost.yaml'], []]);
});
