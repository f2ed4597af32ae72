import { chmodSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../shared/util/files.js';
import { sha256 } from '../../shared/util/hash.js';
import { callCli, type CliOptions, startCli } from '../support/cli.js';
import { mockCamera, ok } from '../support/mockCamera.js';
import { colourModel } from '../support/models.js';
import { still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { startSendGrid } from '../support/sendGrid.js';
import { freePort } from '../support/servers.js';
import { ACCESS_KEY } from '../support/web.js';

const files = {
  'watchpost.yaml': 'model: colour.onnx',
  'colour.onnx': colourModel(),
  'car.jpg': await still(['car', 1, 1]),
};

async function startDev(options: CliOptions, flags: string[] = []) {
  const dev = await startCli(['dev', '--port', '0', ...flags], options);
  await expect.poll(() => dev.output.stdout).toContain('Watchpost is running');
  const inboxUrl = /Read the mail at\s+(\S+)/.exec(dev.output.stdout)![1];
  const key = options.env?.WATCHPOST_ACCESS_KEY ?? /Access key\s+(\S+)/.exec(dev.output.stdout)![1];
  const list = async () => (await fetch(`${inboxUrl}/list`, { headers: { Authorization: `Bearer ${key}` } })).text();
  const subjects = async () => (await list()).match(/(A \w+ at|Now watching) \w+/g) ?? [];
  return { ...dev, list, subjects };
}

describe('watchpost dev', () => {
  it('tells Core Tools of each upload as Event Grid does, and warns of a version that listens everywhere', async () => {
    const func = `#!${process.execPath}
      if (process.argv[2] === '--version') console.log('4.13.0');
      else import('${packagePath('dist/local/startHost.js')}').then(({ startHost }) => {
        console.log('Source:', process.env.WATCHPOST_BLOB_SOURCE);
        return startHost({ environment: process.env, port: process.argv[4], log: console });
      });`;
    const cwd = scratch({ ...files, 'bin/func': func, 'bin/package.json': '{}' });
    chmodSync(join(cwd, 'bin/func'), 0o755);
    const dev = await startDev({ cwd, env: { PATH: join(cwd, 'bin') } }, [
      '--func',
      '--port',
      String(await freePort()),
    ]);
    await callCli(['upload', 'car.jpg', '--camera', 'yard'], { cwd });
    await expect.poll(dev.subjects).toEqual(['Now watching yard']);
    expect(dev.output).toMatchObject({
      stdout: expect.stringContaining('Source: EventGrid'),
      stderr: expect.stringContaining('before 4.14 listens on every address'),
    });

    writeFileSync(join(cwd, 'huge.jpg'), '');
    truncateSync(join(cwd, 'huge.jpg'), 3e9);
    expect(await callCli(['upload', 'huge.jpg'], { cwd })).toMatchObject({
      code: 1,
      stderr: 'huge.jpg: The file is 3 GB, over the limit of 25 MB.\n',
    });
  });

  it('comes up three times at one moment, and lends its inbox to doctor and test-alert', async () => {
    const folders = [1, 2, 3].map(() => scratch(files));
    const [first] = await Promise.all(folders.map((cwd) => startDev({ cwd })));
    expect(await callCli(['doctor'], { cwd: folders[0] })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('keeps all email in its local inbox'),
    });
    expect(await callCli(['test-alert', 'email'], { cwd: folders[0] })).toMatchObject({ code: 0 });
    expect(await first!.list()).toContain('Test from Watchpost');
  });

  it('takes dropped and uploaded files, and keeps its mail between runs without sending it again', async () => {
    const cwd = scratch(files);
    const first = await startDev({ cwd });
    mkdirSync(join(cwd, '.watchpost/drop/porch'));
    writeFileSync(join(cwd, '.watchpost/drop/porch/a.jpg'), await still(['person', 1, 1]));
    await expect.poll(first.subjects).toEqual(['A person at porch']);
    expect(await callCli(['dev', '--port', '0'], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('already running'),
    });
    expect(await first.stop()).toBe(0);

    const second = await startDev({ cwd });
    const upload = await callCli(['upload', 'car.jpg', 'missing.jpg', '--camera', 'yard', '--json'], { cwd });
    expect(upload.code).toBe(1);
    expect(upload.json()).toMatchObject([
      { blob: 'yard/car.jpg' },
      { file: 'missing.jpg', error: 'There is no such file.' },
    ]);
    await expect.poll(second.subjects).toEqual(['Now watching yard', 'A person at porch']);
  });

  it('with --listen shares the review page alone, and writes what is saved there into the file', async () => {
    const cwd = scratch(files);
    const dev = await startDev({ cwd, env: { WATCHPOST_ACCESS_KEY: ACCESS_KEY } }, ['--listen', '127.0.0.2:0']);
    const origin = /On your network\s+(http:\/\/127\.0\.0\.2:\d+)/.exec(dev.output.stdout)![1]!;
    const statusOf = async (path: string, method = 'GET') => (await fetch(origin + path, { method })).status;
    expect([await statusOf('/'), await statusOf('/api/events')]).toEqual([401, 401]);
    for (const path of [
      '/admin/functions/checkCameras',
      '/api/..%2Fadmin/functions/checkCameras',
      '/runtime/webhooks/blobs',
    ]) {
      expect(await statusOf(path, 'POST')).toBe(404);
    }

    const post = (path: string, fields: Record<string, string>, Cookie = '') =>
      fetch(origin + path, {
        method: 'POST',
        redirect: 'manual',
        headers: { Origin: origin, Cookie },
        body: new URLSearchParams(fields),
      });
    const cookie = (await post('/api/sign-in', { key: ACCESS_KEY })).headers.get('Set-Cookie')!;
    expect(cookie).not.toContain('Secure');
    const fields = { rule: '0', labels: 'dog', schedule: '', cooldown: '', 'channels[]': 'email', save: 'yes' };
    await post('/api/review/rules', { ...fields, revision: sha256(files['watchpost.yaml']) }, cookie.split(';')[0]);
    await expect
      .poll(() => readFileSync(join(cwd, 'watchpost.yaml'), 'utf8'))
      .toMatch(/model: colour.onnx[^]*labels: \[dog\]/);
  });

  it("captures from the configured cameras, and sends through SendGrid when the user's key is set", async () => {
    const sendGrid = await startSendGrid();
    const camera = await mockCamera(() => ok(files['car.jpg']));
    const cameras = `cameras: { shed: { source: "\${UNSET}" }, yard: { source: "${camera.url}" } }`;
    const cwd = scratch({ ...files, 'watchpost.yaml': `${files['watchpost.yaml']}\n${cameras}` });
    await startDev({ cwd, env: sendGrid.settings });
    await expect.poll(sendGrid.subjects).toEqual(['Now watching yard']);
  });
});
