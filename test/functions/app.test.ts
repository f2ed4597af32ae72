import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../shared/util/files.js';
import { runCli } from '../support/cli.js';
import { still } from '../support/pictures.js';
import { ask } from '../support/proxies.js';
import { createRig } from '../support/rig.js';
import { scratch } from '../support/scratch.js';
import { startSendGrid } from '../support/sendGrid.js';
import { ACCESS_KEY, OWNER } from '../support/web.js';

const visitor = await still(['person', 2, 3]);

describe('the function app, in the local host', () => {
  it('mails uploads under awkward names, and leaves them as they were', async () => {
    const rig = await createRig();
    await rig.startHost();
    const names = ['1.50', 'Café & Bar/59[M][0@0][0] #1%20.JPG'];
    for (const name of names) await rig.put(name, visitor);

    await expect.poll(rig.sendGrid.subjects).toHaveLength(2);
    expect((await rig.events()).map(({ upload }) => upload.name).sort()).toEqual(names);
    expect(rig.sendGrid.subjects().sort()).toEqual([
      expect.stringMatching(/^A person at Café & Bar, \d\d:\d\d$/),
      expect.stringMatching(/^A person at default, /),
    ]);
    for (const name of names) expect((await rig.store.inbox.read(name))!.value.equals(visitor)).toBe(true);
  });

  it('sends through the queue what SendGrid refused at first, and reports a message that is no delivery', async () => {
    const rig = await createRig();
    rig.sendGrid.faults.push(503);
    const host = await rig.startHost();
    await rig.put('drive/a.jpg', visitor);

    await expect.poll(() => host.runs.map(({ name }) => name)).toContain('sendAlert');
    await expect.poll(rig.sendGrid.subjects).toHaveLength(1);

    await rig.store.deliveries.add('rubbish');
    await expect.poll(() => rig.sendGrid.subjects()[1]).toBe('An alert could not be sent');
  });

  it('takes repeated Event Grid events, and ignores those from other containers', async () => {
    const rig = await createRig({ settings: { WATCHPOST_BLOB_SOURCE: 'EventGrid' } });
    const host = await rig.startHost();
    const { blockBlobClient: upload } = await rig.put('drive/a.jpg', visitor);
    const { blockBlobClient: stray } = await rig.account.blobs
      .getContainerClient('pictures')
      .uploadBlockBlob('stray.jpg', visitor, visitor.length);
    await fetch(`${host.url}/runtime/webhooks/blobs?functionName=Host.Functions.analyzeImage`, {
      method: 'POST',
      headers: { 'aeg-event-type': 'Notification' },
      body: JSON.stringify([upload, upload, stray].map(({ url }) => ({ data: { url } }))),
    });

    await expect.poll(() => host.runs.filter(({ name }) => name === 'analyzeImage')).toHaveLength(3);
    expect(rig.sendGrid.subjects()).toHaveLength(1);
    expect(rig.log.text()).toContain('Ignored an event from outside inbox/');
  });

  it('answers 411 when the host has dropped a chunked body, and takes one that is whole or absent', async () => {
    const rig = await createRig({ yaml: 'cameras: { drive, yard }', settings: { WATCHPOST_ACCESS_KEY: ACCESS_KEY } });
    const { url } = await rig.startHost();
    async function post(path: string, headers: object, body = '') {
      const sending = request(`${url}/api/${path}`, { method: 'POST', headers: { ...OWNER, ...headers } });
      return (await once(sending.end(body), 'response'))[0].resume().statusCode;
    }
    const chunked = { 'Transfer-Encoding': 'chunked' };
    expect([await post('disarm', chunked), await post('anything', chunked)]).toEqual([411, 411]);
    expect(await rig.store.config.readPauses()).toEqual([]);
    expect(await post('disarm', chunked, '{"camera":"drive"}')).toBe(200);
    expect(await rig.store.config.readPauses()).toMatchObject([{ camera: 'drive' }]);
    expect(await post('disarm', {})).toBe(200);
    expect((await ask(`${url}/api/arm`, { method: 'POST', headers: OWNER })).status).toBe(200);
  });

  it('takes a refusal in a folder whose name is no pattern', async () => {
    const sendGrid = await startSendGrid();
    sendGrid.faults.push(400);
    const cwd = join(scratch({ 'c++/a': '' }), 'c++');
    expect(await runCli(['test-alert', 'email'], { cwd, env: sendGrid.settings })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^SendGrid answered 400 "Simulated."[^\n]*\n$/),
    });
  });
});

describe('the entry point', () => {
  it('imports with every setting wrong, and loads no native library', () => {
    const script = `await import('${pathToFileURL(packagePath('dist/functions/index.js'))}');
      console.log(JSON.stringify(process.report.getReport().sharedObjects.filter((path) => /onnx|sharp|vips/.test(path))));`;
    const env = { WATCHPOST_MODEL: 'nonsense', WATCHPOST_TIMEZONE: 'Mars', AzureWebJobsStorage: '?' };
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', script], { env, stdio: 'pipe' });
    expect(output.toString().trim().split('\n').at(-1)).toBe('[]');
  });
});
