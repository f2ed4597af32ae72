import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Mailbox } from '../../local/inbox/mailbox.js';
import { mailRequestSchema } from '../../local/inbox/mailRequest.js';
import { startCli } from '../support/cli.js';
import { homeFolder } from '../support/home.js';
import { still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { canMount, mountSmallDisk } from '../support/smallDisk.js';

const MAIL = JSON.stringify({
  personalizations: [{ to: [{ email: 'ana@example.org' }] }],
  from: { email: 'watchpost@example.org' },
  subject: 'Kept',
  content: [{ type: 'text/plain', value: 't' }],
});
const addTo = (mailbox: Mailbox) => mailbox.add(MAIL, mailRequestSchema.parse(JSON.parse(MAIL)));
const numbersIn = (mailbox: Mailbox) => mailbox.list().map(({ number }) => number);

it.each(['run', 'dev'])('%s starts on damaged mail, and shows its inbox only to who has the key', async (command) => {
  const cwd = homeFolder('', {
    '.watchpost/mail/1.json': MAIL,
    '.watchpost/mail/2.json': '',
    '.watchpost/drop/gate/a.jpg': await still(['person', 4, 4]),
  });
  const { output } = await startCli([command, '--port', '0'], { cwd });
  await expect.poll(() => output.stdout + output.stderr).toContain('Watchpost is running');
  const [url, key] = [/Read the mail at\s+(\S+)/, /Access key\s+(\S+)/].map((one) => one.exec(output.stdout)![1]!);
  const open = (path: string, password: string, headers = {}) =>
    fetch(`${url}${path}`, { headers: { Authorization: `Basic ${btoa(`me:${password}`)}`, ...headers } });
  await expect.poll(async () => (await open('/list', key!)).text()).toMatch(/A person at gate[^]*Kept/);
  expect(await (await open('/mail/latest', key!)).text()).toContain('Watchpost');
  for (const path of ['/', '/list', '/mail/1', '/mail/latest']) {
    const { status, headers } = await fetch(`${url}${path}`);
    expect([status, headers.get('WWW-Authenticate')]).toEqual([401, expect.stringMatching(/^Basic /)]);
  }
  const folder = join(cwd, '.watchpost/mail');
  await expect.poll(() => readdirSync(folder)).toContain('3.json');
  expect([folder, join(folder, '3.json')].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);

  for (const apiKey of ['SG.local-inbox', key]) {
    const headers = { Authorization: `Bearer ${apiKey}`, 'Content-Type': 'application/json' };
    expect((await fetch(`${url}/v3/mail/send`, { method: 'POST', headers, body: MAIL })).status).toBe(401);
  }
  for (let nth = 0; nth < 10; nth++)
    expect((await open('/list', `guess-${nth}`, { 'X-Forwarded-For': `10.0.0.${nth}` })).status).toBe(401);
  expect((await open('/list', key!)).status).toBe(429);
});

describe('a mailbox', () => {
  const holding = (content: string | Buffer) => (path: string) => writeFileSync(path, content);

  describe.each([1, 3])('whose mail number %i', (number) => {
    it.each([
      ['is empty', holding('')],
      ['is cut short', holding(MAIL.slice(0, 60))],
      ['is zeros', holding(Buffer.alloc(4096))],
      ['is other JSON', holding('{"personalizations": null}')],
      ['is a folder', (path: string) => mkdirSync(path)],
      ['cannot be opened', (path: string) => symlinkSync(path, path)],
      ['never ends', (path: string) => execFileSync('mkfifo', [path])],
    ])('%s meets it once, keeps it, and never gives its number again', async (_, damage) => {
      const folder = scratch({ '2.json': MAIL });
      damage(join(folder, `${number}.json`));
      const { damagedPaths } = await Mailbox.open(folder);
      const again = await Mailbox.open(folder);
      await addTo(again);
      expect([again.damagedPaths, numbersIn(again)]).toEqual([[], [2, Math.max(number, 2) + 1]]);
      await again.expire(() => Promise.resolve(true));
      expect(readdirSync(folder)).toEqual(damagedPaths.map((path) => basename(path)));
      expect(damagedPaths).toHaveLength(1);
    });
  });

  it('opens where a file has taken the place of its folder', async () => {
    const folder = join(scratch({ mail: 'garbage' }), 'mail');
    const mailbox = await Mailbox.open(folder);
    await addTo(mailbox);
    expect([readFileSync(mailbox.damagedPaths[0]!, 'utf8'), readdirSync(folder)]).toEqual(['garbage', ['1.json']]);
  });

  it.skipIf(!canMount)('opens on a full disk, and shows new mail (needs mount namespaces)', async () => {
    const disk = await mountSmallDisk(scratch(), 1);
    onTestFinished(disk.unmount);
    const folder = join(disk.outside, 'mail');
    mkdirSync(folder);
    writeFileSync(join(folder, '7.json'), MAIL.slice(0, 9));
    disk.fill();
    const mailbox = await Mailbox.open(folder);
    await addTo(mailbox);
    expect([readFileSync(mailbox.damagedPaths[0]!, 'utf8'), numbersIn(mailbox)]).toEqual([MAIL.slice(0, 9), [8]]);
  });
});
