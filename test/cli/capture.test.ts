import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { captureTimeIn } from '../../shared/storage/names.js';
import { issueUploadKey } from '../../shared/storage/azure/uploadKeys.js';
import { callCli, runCli, startCli } from '../support/cli.js';
import { startFaultyProxy } from '../support/faultyProxy.js';
import { isSigned, LOGIN, mockCamera, ok, unauthorised } from '../support/mockCamera.js';
import { numbered, numberIn, still } from '../support/pictures.js';
import { createRig, type Rig } from '../support/rig.js';
import { scratch } from '../support/scratch.js';
import { deadAddress } from '../support/servers.js';
import { blobNames } from '../support/storage.js';

const [empty, visited] = await Promise.all([still(), still(['person', 4, 4])]);

const digestCamera = (picture: () => Buffer) =>
  mockCamera((request) =>
    isSigned(request, 'n') ? ok(picture()) : unauthorised('Digest realm="cam", nonce="n", qop="auth"'),
  );

const yamlFor = (host: string, more = '') =>
  `cameras: { drive: { source: "${host}", preset: hikvision, username: admin, password: "\${PW}", every: 100ms, ${more} } }\n`;

const uploadKey = (rig: Rig) =>
  issueUploadKey(rig.account.blobs.getContainerClient('inbox'), 'site', new Date(Date.now() + 3_600_000));

describe('watchpost capture', () => {
  it('takes a visitor from the camera to an email, with only the upload key and without onnxruntime', async () => {
    let picture = empty;
    const [camera, rig] = await Promise.all([digestCamera(() => picture), createRig()]);
    await rig.startHost();
    const cwd = scratch({
      'watchpost.yaml': yamlFor(camera.host),
      'libraries.cjs': 'process.on("exit", () => console.error(process.report.getReport().sharedObjects.join()))',
    });
    const env = {
      PW: LOGIN.password,
      WATCHPOST_UPLOAD_URL: await uploadKey(rig),
      NODE_OPTIONS: '--require ./libraries.cjs',
    };
    const agent = await startCli(['capture'], { cwd, env });
    await expect.poll(() => camera.requests.length).toBeGreaterThan(4);
    picture = visited;
    await expect
      .poll(rig.sendGrid.subjects)
      .toEqual(['Now watching drive', expect.stringContaining('A person at drive')]);
    // The first still, and the change.
    await expect.poll(() => blobNames(rig.account, 'inbox')).toHaveLength(2);
    expect(await agent.stop()).toBe(0);

    const [, visit] = await blobNames(rig.account, 'inbox');
    expect(Date.parse((await rig.events()).find(({ alert }) => alert)!.at)).toBe(captureTimeIn(visit!));
    expect(agent.output.stderr).toContain('sharp');
    expect(agent.output.stderr).not.toMatch(/onnxruntime|sig=|p@ss/);
  });

  it('keeps its stills through an outage and a kill, and uploads them in order', async () => {
    let count = 0;
    const [camera, rig] = await Promise.all([digestCamera(() => numbered(empty, ++count)), createRig()]);
    let isDown = true;
    const proxy = await startFaultyProxy(inject('azurite').blob, () => (isDown ? 'drop' : undefined));
    onTestFinished(() => proxy.close());
    const cwd = scratch({ 'watchpost.yaml': yamlFor(camera.host, 'onlyOnChange: false') });
    const WATCHPOST_UPLOAD_URL = (await uploadKey(rig)).replace(inject('azurite').blob, proxy.url);
    const options = { cwd, env: { PW: LOGIN.password, WATCHPOST_UPLOAD_URL } };

    const killed = await startCli(['capture'], options);
    await expect.poll(() => count > 5 && killed.output.stderr).toContain('Stills wait in the spool');
    await killed.stop('SIGKILL');
    const inHand = count;
    const restarted = await startCli(['capture'], options);
    await expect.poll(() => count).toBeGreaterThan(inHand + 3);
    isDown = false;
    const arrived = () => restarted.output.stdout.trim().split('\n');
    await expect.poll(() => arrived().length).toBeGreaterThan(inHand + 3);

    const numbers = await Promise.all(
      arrived().map(async (name) => numberIn((await rig.store.inbox.read(name))!.value)),
    );
    // The kill may have caught one between the camera and the disk.
    const others = numbers.filter((number) => number !== inHand);
    expect(others).toEqual(others.map((_, index) => index + 1 + Number(index + 1 >= inHand)));
    expect(killed.output.stderr + restarted.output.stderr).not.toContain('sig=');
  });

  it('tells the owner once when a camera runs low on its daily uploads', async () => {
    let count = 0;
    const run = await Promise.all(Array.from({ length: 40 }, (_, step) => still(['dog', (3 * step) % 10, step >> 2])));
    const [camera, rig] = await Promise.all([
      digestCamera(() => run[count++ % run.length]!),
      createRig({ yaml: 'rules: [{ labels: person }]' }),
    ]);
    await rig.startHost();
    const cwd = scratch({ 'watchpost.yaml': yamlFor(camera.host, 'dailyUploads: 10') });
    await startCli(['capture'], { cwd, env: { PW: LOGIN.password, WATCHPOST_UPLOAD_URL: await uploadKey(rig) } });
    await expect
      .poll(() => count > 30 && rig.sendGrid.subjects())
      .toEqual(['Now watching drive', 'Camera drive is running low on its 10 uploads a day']);
    expect(rig.sendGrid.text()).toContain('raise dailyUploads');
    expect((await blobNames(rig.account, 'inbox')).length).toBeLessThanOrEqual(10);
  });

  it('saves to a folder under a name of your choosing', async () => {
    const cwd = scratch({ 'watchpost.yaml': yamlFor((await digestCamera(() => visited)).host) });
    const args = ['capture', '--out', 'stills', '--name', '{date}/{camera} {time}.{ext}', '--json'];
    const agent = await startCli(args, { cwd, env: { PW: LOGIN.password } });
    await expect.poll(() => agent.output.stdout).toMatch(/"name":"\d{4}-\d\d-\d\d\/drive \d\d-\d\d-\d\d\.jpg"/);
    expect(readFileSync(join(cwd, 'stills', JSON.parse(agent.output.stdout).name))).toEqual(visited);
  });

  it('names a password that is not set', async () => {
    const cwd = scratch({ 'watchpost.yaml': yamlFor(await deadAddress()) });
    expect(await runCli(['capture'], { cwd })).toMatchObject({
      code: 2,
      stderr: 'Camera drive: watchpost.yaml uses ${PW}, but PW is not set. Locally, put PW=... in .env.\n',
    });
  });
});

describe('one still', () => {
  it('snapshot takes the login from the address, and writes nothing on failure', async () => {
    const { host } = await digestCamera(() => visited);
    const cwd = scratch();
    const snapshot = (password: string, out: string) =>
      runCli(['snapshot', `http://admin:${encodeURIComponent(password)}@${host}/a?b=1`, '--out', out], { cwd });
    expect(await Promise.all([snapshot(LOGIN.password, 'a.jpg'), snapshot('hunter2', 'b.jpg')])).toMatchObject([
      { code: 0, stdout: expect.stringContaining('a.jpg: 640 x 640') },
      { code: 1, stderr: `${host} refused the login. Check the username and the password.\n` },
    ]);
    expect(readdirSync(cwd)).toEqual(['a.jpg']);
  });

  it('doctor names the password that a camera which pushes lacks', async () => {
    const yaml =
      'listen: { ftp: 2121 }\ncameras: { a: { push: { password: "${A}" } }, b: { push: { password: "${B}" } } }';
    const options = { cwd: scratch({ 'watchpost.yaml': yaml }), env: { A: 'secret' } };
    expect((await callCli(['doctor', '--site', '--json'], options)).json()).toMatchObject([
      { check: 'config', ok: true },
      { check: 'camera a', ok: true },
      { check: 'camera b', ok: false, detail: expect.stringMatching(/\bB\b/) },
    ]);
  });

  it('doctor tries each camera and the upload key, and uploads nothing', async () => {
    const [{ host }, rig] = await Promise.all([digestCamera(() => visited), createRig()]);
    const yaml = yamlFor(host).replace('{ drive', '{ shed: { source: 192.0.2.1 }, drive');
    const env = { PW: LOGIN.password, WATCHPOST_UPLOAD_URL: await uploadKey(rig) };
    const doctor = await callCli(['doctor', '--site', '--json'], { cwd: scratch({ 'watchpost.yaml': yaml }), env });
    expect(doctor.json()).toMatchObject([
      { check: 'config', ok: true },
      { check: 'camera shed', ok: false, detail: expect.stringContaining('taken for a folder') },
      { check: 'camera drive', ok: true },
      { check: 'upload key', ok: true },
    ]);
    expect(await blobNames(rig.account, 'inbox')).toEqual([]);
  });
});
