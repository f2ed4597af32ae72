import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.js';
import { homeFolder, startRun } from '../support/home.js';
import { mockCamera, ok } from '../support/mockCamera.js';
import { numbered, sceneStill, still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { startSendGrid } from '../support/sendGrid.js';
import { serve } from '../support/servers.js';
import { canMount, mountSmallDisk } from '../support/smallDisk.js';
import { OWNER } from '../support/web.js';

const [empty, visitor] = [await still(), await still(['person', 4, 4])];
const alertsIn = (subjects: string[]) => subjects.filter((subject) => subject.startsWith('A person'));

describe('watchpost run', () => {
  it('takes uploads and dropped files, keeps mail in its folder, and serves the other commands', async () => {
    const cwd = homeFolder('', { 'a.jpg': visitor });
    const run = await startRun({ cwd });
    const mails = () => readdirSync(join(cwd, '.watchpost/mail')).filter((name) => name.endsWith('.json'));
    expect(await runCli(['upload', 'a.jpg', '--camera', 'gate'], { cwd })).toMatchObject({ code: 0 });
    await expect.poll(mails).toEqual(['1.json']);
    const { content } = JSON.parse(readFileSync(join(cwd, '.watchpost/mail/1.json'), 'utf8'));
    expect((await fetch(/http:\S+/.exec(content[0].value)![0])).status).toBe(200);

    mkdirSync(join(cwd, '.watchpost/drop/porch'));
    writeFileSync(join(cwd, '.watchpost/drop/porch/a.jpg'), visitor);
    await expect.poll(mails).toHaveLength(2);
    for (const args of [['doctor'], ['config', 'push'], ['config', 'pull'], ['test-alert', 'email']])
      expect(await runCli(args, { cwd }), args.join(' ')).toMatchObject({ code: 0 });
    expect(mails()).toHaveLength(3);

    expect(await run.stop('SIGTERM')).toBe(0);
    const again = await startRun({ cwd });
    expect((await again.get('/api/events')).events).toHaveLength(2);
    expect(again.output.stderr).not.toContain('porch/a.jpg');
  });

  it('deletes a visit from the drop folder and the local inbox too', async () => {
    const cwd = homeFolder();
    const run = await startRun({ cwd });
    const namesIn = (folder: string) => readdirSync(join(cwd, '.watchpost', folder));
    for (const [nth, camera] of ['gate', 'porch'].entries()) {
      mkdirSync(join(cwd, '.watchpost/drop', camera));
      writeFileSync(join(cwd, '.watchpost/drop', camera, 'a.jpg'), visitor);
      await expect.poll(() => namesIn('mail')).toContain(`${nth + 1}.json`);
    }
    const [{ id }] = (await run.get('/api/visits?camera=gate')).visits;
    expect((await run.post(`/api/visits/${id}/delete`)).status).toBe(204);
    expect(['drop/gate', 'drop/porch', 'mail'].map(namesIn)).toEqual([[], ['a.jpg'], ['2.json']]);
    const inbox = /http:\S+/.exec(
      run.output.stdout.split('\n').find((line) => /mail/i.test(line) && line.includes('http'))!,
    )![0];
    expect((await (await fetch(new URL('/list', inbox), { headers: OWNER })).text()).match(/A person at \w+/g)).toEqual(
      ['A person at porch'],
    );
  });

  it('lets nobody at its storage without the token', async () => {
    const run = await startRun({ cwd: homeFolder() });
    expect((await run.post('/storage')).status).toBe(401);
  });

  it.each([1, 10])(
    'loses nothing when it is killed just after %i stills and a disarm are acknowledged',
    async (count) => {
      const [cwd, sendGrid] = [homeFolder(), await startSendGrid()];
      const options = { cwd, env: sendGrid.settings };
      sendGrid.faults.push('hang');
      const first = await startRun(options);
      const { inbox } = first.store();
      await inbox.add('gate/first.jpg', visitor);
      await expect.poll(() => sendGrid.requests).toHaveLength(1);
      expect((await first.post('/api/disarm', { camera: 'gate' })).ok).toBe(true);
      // A camera may write over one name, before the last still has been looked at.
      for (let nth = 0; nth < count; nth++) await inbox.add('porch/still.jpg', numbered(visitor, nth));
      await first.stop('SIGKILL');

      const second = await startRun(options);
      await expect.poll(() => second.store().readAllEvents()).toHaveLength(count + 1);
      await expect
        .poll(() => new Set(alertsIn(sendGrid.subjects()).map((subject) => /at (\w+)/.exec(subject)![1])))
        .toEqual(new Set(['gate', 'porch']));
      expect((await second.get('/api/cameras')).cameras[0]).toMatchObject({ name: 'gate', state: 'disarmed' });
    },
  );

  it('refuses a folder that is in use, and takes one whose process id now belongs to another program', async () => {
    const cwd = homeFolder('', {
      '.watchpost/running.json': JSON.stringify({ pid: process.pid, connectionString: 'x' }),
    });
    await startRun({ cwd });
    for (const command of ['run', 'dev'])
      expect(await runCli([command, '--port', '0'], { cwd })).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('already running'),
      });
  });

  it.each([
    ['WATCHPOST_KEEP_DISK', '10'],
    ['WATCHPOST_KEEP_EVENTS_DAYS', '1'],
    ['WATCHPOST_LISTEN', 'phone'],
  ])('refuses %s=%s by name', async (name, value) => {
    expect(await runCli(['run'], { cwd: homeFolder(), env: { [name]: value } })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`${name}: expected`),
    });
  });

  it('shows a failing camera and a failing channel on the page, until they work again', async () => {
    let isUp = false;
    const camera = await mockCamera(() => (isUp ? ok(visitor) : Buffer.from('HTTP/1.1 500 Oops\r\n\r\n')));
    const sendGrid = await startSendGrid();
    sendGrid.faults.push(400);
    const run = await startRun({
      cwd: homeFolder(`cameras: { door: { source: "${camera.url}/a.jpg" } }`),
      env: sendGrid.settings,
    });
    await expect.poll(run.page).toContain('Camera door is failing.');
    expect(await (await run.request('/api/review/cameras')).text()).toContain('>Failing<');
    const conditionNow = async () => (await run.get('/api/cameras')).cameras[0].condition;
    expect(await conditionNow()).toBe('silent');
    isUp = true;
    await expect.poll(conditionNow).toBe('working');
    await expect.poll(run.page).toContain('Channel email is failing.');
    expect(await run.page()).not.toContain('Camera door is failing.');
    await run.store().inbox.add('gate/a.jpg', visitor);
    await expect.poll(run.page).not.toContain('is failing.');
  });

  it('fetches WATCHPOST_PING_URL after a round, and logs nothing of that address', async () => {
    const pings: string[] = [];
    const monitor = await serve(
      (request, response) => (pings.push(`${request.method} ${request.url}`), response.writeHead(500).end()),
    );
    const run = await startRun({ cwd: homeFolder(), env: { WATCHPOST_PING_URL: `${monitor}/secret-id` } });
    await expect.poll(() => run.output.stderr).toContain('WATCHPOST_PING_URL answered 500.');
    expect(pings[0]).toBe('GET /secret-id');
    expect(run.output.stderr).not.toContain('secret-id');
  });

  it.each([
    [[], {}, undefined],
    [['--listen', '127.0.0.1:0'], {}, undefined],
    [[], { WATCHPOST_PUBLIC_URL: 'http://localhost:7071' }, undefined],
    [[], { WATCHPOST_PUBLIC_URL: 'http://pi.home.example:7070' }, 'pi.home.example:7070'],
  ])('with %j and %j, links in real email and in ntfy lead to %s', async (flags, env, host) => {
    const pushes: string[] = [];
    const ntfy = await serve(
      (request, response) => (
        pushes.push(JSON.stringify({ ...request.resume().headers, host: '' })),
        response.end('{}')
      ),
    );
    const sendGrid = await startSendGrid();
    const cwd = homeFolder(`channels: { phone: { ntfy: "${ntfy}/home" } }\nrules: [{ notify: [email, phone] }]`);
    const run = await startRun({ cwd, env: { ...sendGrid.settings, ...env } }, flags);
    await run.store().inbox.add('gate/a.jpg', visitor);
    await expect.poll(() => [sendGrid.subjects().length, pushes.length]).toEqual([1, 1]);
    for (const message of [sendGrid.text(), sendGrid.html(), pushes[0]!])
      expect(/http:\/\/([^/]+)\/api/.exec(message)?.[1]).toBe(host);
  });

  it('keeps within WATCHPOST_KEEP_DISK, at the cost of the oldest quiet stills', async () => {
    const run = await startRun({ cwd: homeFolder(), env: { WATCHPOST_KEEP_DISK: '2MB' } });
    const { inbox } = run.store();
    const [calm, startMs] = [await sceneStill(), Date.now() - 86_400_000];
    const add = (nth: number, bytes: Buffer) =>
      inbox.add(`yard/${nth}.jpg`, numbered(bytes, nth), {
        metadata: { capturedat: new Date(startMs + 600_000 * nth).toISOString() },
      });
    await add(0, await sceneStill(['person', 4, 4]));
    for (let nth = 1; nth <= 4e6 / calm.length; nth++) await add(nth, calm);
    await add(140, calm);
    const names = async () => (await run.store().readAllEvents()).map(({ upload }) => upload.name);
    await expect.poll(names).toContain('yard/140.jpg');
    await expect.poll(names).not.toContain('yard/5.jpg');
    const events = await run.store().readAllEvents();
    expect(events.at(-1)).toMatchObject({ alert: true });
    expect((await run.request(`/api/events/${events.at(-1)!.id}/annotated.jpg`)).status).toBe(200);
    expect(await inbox.describe('yard/5.jpg')).toBeUndefined();
    expect(await (await run.request('/api/review/cameras')).text()).toContain('holds under an hour of history');
  });

  it.skipIf(!canMount)(
    'on a full disk still alerts, says so once, and saves later (needs mount namespaces)',
    async () => {
      const [cwd, data, sendGrid] = [homeFolder(), scratch(), await startSendGrid()];
      const disk = await mountSmallDisk(data, 20);
      onTestFinished(disk.unmount);
      const start = () =>
        startRun({ cwd, data: disk.outside, env: sendGrid.settings, through: disk.through }, ['--data', data]);
      const run = await start();
      const { inbox } = run.store();
      await inbox.add('gate/0.jpg', empty);
      disk.fill();

      let refusal: unknown;
      for (let nth = 0; !refusal; nth++)
        refusal = await inbox.add(`noise/${nth}.bin`, numbered(Buffer.alloc(500_000), nth)).catch(String);
      expect(refusal).toContain('could not be saved');
      await expect(inbox.add('gate/1.jpg', visitor)).rejects.toThrow('could not be saved');
      await expect.poll(() => alertsIn(sendGrid.subjects())).toHaveLength(1);
      expect(sendGrid.body(sendGrid.subjects().findIndex((one) => one.startsWith('A person'))).attachments).not.toEqual(
        [],
      );
      await expect.poll(run.page).toContain('The store is failing. Its disk is full.');
      expect([(await run.request('/api/health')).status, (await run.post('/api/disarm')).status]).toEqual([503, 507]);

      disk.free();
      await expect.poll(async () => (await run.request('/api/health')).status).toBe(200);
      await run.stop('SIGKILL');
      disk.fill();
      const again = await start();
      expect((await again.get('/api/events')).events).toHaveLength(2);
      expect((await again.get('/api/cameras')).state).toBe('disarmed');
      await expect.poll(again.page).toContain('The store is failing.');
      expect(sendGrid.subjects().filter((subject) => subject.includes('disk'))).toHaveLength(1);
    },
  );
});
