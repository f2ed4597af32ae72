import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { issueUploadKey } from '../../../shared/storage/azure/uploadKeys.js';
import { startCli } from '../../support/cli.js';
import { colourModel } from '../../support/models.js';
import { still } from '../../support/pictures.js';
import { findProgram } from '../../support/programs.js';
import { curl, mailOf, part } from '../../support/pushSite.js';
import { createRig } from '../../support/rig.js';
import { scratch } from '../../support/scratch.js';
import { deadAddress, freePort } from '../../support/servers.js';
import { blobNames } from '../../support/storage.js';

const [one, two] = await Promise.all([still(['person', 1, 1]), still(['person', 7, 7])]);

async function site() {
  const [ftp, smtp] = [await freePort(), await freePort()];
  const cwd = scratch({
    'watchpost.yaml': `model: colour.onnx
listen: { ftp: "127.0.0.1:${ftp}", smtp: "127.0.0.1:${smtp}" }
cameras: { door: { push: { password: "\${DOOR}" } }, gate: { push: { password: other } } }`,
    'colour.onnx': colourModel(),
    'one.jpg': one,
    'huge.jpg': Buffer.concat([one], 20_000_001),
    'clip.mp4': Buffer.alloc(25e6, 1),
    'one.eml': mailOf([part('image/jpeg', one)]),
    'two.eml': mailOf([
      part('application/octet-stream', one),
      part('text/plain', Buffer.from('Motion')),
      part('video/mp4', two),
    ]),
  });
  return {
    options: { cwd, env: { DOOR: 'p@ss w:rd' } },
    ftp: (login: string, path: string, ...args: string[]) =>
      curl(cwd, '-u', login, `ftp://127.0.0.1:${ftp}/${path}`, ...args),
    mail: (file: string, ...args: string[]) =>
      curl(
        cwd,
        `smtp://127.0.0.1:${smtp}`,
        '--mail-from',
        'cam@example.org',
        '--mail-rcpt',
        'a@example.org',
        '-T',
        file,
        ...args,
      ),
  };
}

const DOOR = 'door:p@ss w:rd';

describe.skipIf(!findProgram('curl'))('cameras that push (needs curl)', () => {
  async function capture() {
    const own = await site();
    const agent = await startCli(['capture', '--out', 'stills'], own.options);
    await expect.poll(() => agent.output.stderr).toContain('Capturing from 2 cameras');
    const folder = join(own.options.cwd, 'stills', 'door');
    const kept = () =>
      existsSync(folder)
        ? readdirSync(folder)
            .sort()
            .map((name) => readFileSync(join(folder, name)))
        : [];
    return { ...own, agent, kept };
  }

  it('are heard by FTP in every mode, with folders made and files renamed, and by email', async () => {
    const { ftp, mail, kept } = await capture();
    for (const mode of [[], ['--disable-epsv'], ['-P', '127.0.0.1'], ['-P', '127.0.0.1', '--disable-eprt']]) {
      expect(
        await ftp(
          DOOR,
          '2026/06/a.tmp',
          '-T',
          'one.jpg',
          '--ftp-create-dirs',
          '-Q',
          '-RNFR a.tmp',
          '-Q',
          '-RNTO a.jpg',
          ...mode,
        ),
      ).toBe(true);
    }
    expect([await ftp(DOOR, 'clip.mp4', '-T', 'clip.mp4'), await ftp(DOOR, '')]).toEqual([true, true]);
    expect(await mail('two.eml', '-u', 'Door@example.org:p@ss w:rd', '--login-options', 'AUTH=LOGIN')).toBe(true);
    expect(kept()).toEqual([one, one, one, one, one, two]);
  });

  it('get nothing in without their own password or past the limit, and nothing out', async () => {
    const { ftp, mail, kept, agent } = await capture();
    const tries = [
      ...['door:other', 'anonymous:', 'door:'].map((login) => ftp(login, 'a.jpg', '-T', 'one.jpg')),
      ftp(DOOR, 'a.jpg', '-T', 'huge.jpg'),
      ftp(DOOR, 'a.jpg'),
      mail('one.eml'),
      mail('one.eml', '-u', 'door:other'),
    ];
    expect(await Promise.all(tries)).not.toContain(true);
    expect(kept()).toEqual([]);
    expect(agent.output.stderr).toContain('Camera door: It logged in with a wrong password.');
  });

  it('lose nothing that was acknowledged when the agent is killed', async () => {
    const [{ ftp, mail, options }, rig] = await Promise.all([site(), createRig()]);
    const key = await issueUploadKey(
      rig.account.blobs.getContainerClient('inbox'),
      'site',
      new Date(Date.now() + 3_600_000),
    );
    const start = async (url: string) =>
      startCli(['capture'], { ...options, env: { ...options.env, WATCHPOST_UPLOAD_URL: url } });
    const cutOff = await start(key.replace(new URL(key).origin, await deadAddress()));
    await expect.poll(() => cutOff.output.stderr).toContain('Capturing');
    expect([await ftp(DOOR, 'a.jpg', '-T', 'one.jpg'), await mail('one.eml', '-u', DOOR)]).toEqual([true, true]);
    await cutOff.stop('SIGKILL');
    await start(key);
    await expect.poll(() => blobNames(rig.account, 'inbox')).toHaveLength(2);
  });

  it('raise alerts in watchpost dev', async () => {
    const { ftp, mail, options } = await site();
    const dev = await startCli(['dev', '--port', '0'], options);
    await expect.poll(() => dev.output.stdout).toContain('Watchpost is running');
    await Promise.all([ftp(DOOR, 'a.jpg', '-T', 'one.jpg'), mail('one.eml', '-u', 'gate:other')]);
    const list = `${/Read the mail at\s+(\S+)/.exec(dev.output.stdout)![1]}/list`;
    const headers = { Authorization: `Bearer ${/Access key\s+(\S+)/.exec(dev.output.stdout)![1]}` };
    await expect
      .poll(async () => (await (await fetch(list, { headers })).text()).match(/A person at \w+/g)?.sort())
      .toEqual(['A person at door', 'A person at gate']);
  });
});
