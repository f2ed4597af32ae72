import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { callCli, runCli, startCli } from '../support/cli.js';
import { colourModel } from '../support/models.js';
import { createRig } from '../support/rig.js';
import { scratch } from '../support/scratch.js';
import { blobNames } from '../support/storage.js';

describe('setting up', () => {
  it('init writes a good starter, and never overwrites', async () => {
    const cwd = scratch({ 'local.settings.json': '{}' });
    expect(await callCli(['init'], { cwd })).toMatchObject({ code: 0, stdout: 'Wrote watchpost.yaml\n' });
    expect(readFileSync(join(cwd, 'local.settings.json'), 'utf8')).toBe('{}');
    expect(await callCli(['config', 'check'], { cwd })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('is good'),
    });
  });

  it('config push uploads a good file with its model, refuses a bad one, and doctor then passes', async () => {
    const rig = await createRig();
    const yaml = 'model: own.onnx\ncameras: { drive: { password: hunter2 } }';
    const options = {
      cwd: scratch({ 'watchpost.yaml': yaml, 'own.onnx': colourModel() }),
      env: { ...rig.environment, WATCHPOST_MODEL: '' },
    };

    expect(await callCli(['config', 'push'], options)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('keep it on site'),
    });
    expect(await blobNames(rig.account, 'config')).toEqual(['models/own.onnx', 'watchpost.yaml']);
    const doctor = await callCli(['doctor', '--json'], options);
    expect(doctor.json()).toMatchObject(
      ['config', 'model', 'storage', 'SendGrid'].map((check) => ({ check, ok: true })),
    );
    expect([rig.sendGrid.requests.length, rig.sendGrid.subjects()]).toEqual([1, []]);

    writeFileSync(join(options.cwd, 'watchpost.yaml'), 'timezone: Mars');
    expect(await callCli(['config', 'push'], options)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('line 1'),
    });
    expect((await rig.store.config.readCurrent())!.value.toString()).toBe(yaml);
  });

  it('doctor gives the fix for each thing that is wrong', async () => {
    const rig = await createRig({
      settings: { SENDGRID_API_KEY: '@Microsoft.KeyVault(VaultName=v)', WATCHPOST_MODEL: '' },
    });
    await rig.account.queues.deleteQueue('deliveries');
    const { code, stdout } = await callCli(['doctor'], {
      cwd: scratch({ 'watchpost.yaml': 'rule: []' }),
      env: rig.environment,
    });

    expect(code).toBe(1);
    expect(stdout.trim().split('\n')).toEqual([
      expect.stringMatching(/^FAIL {2}config: .*Did you mean "rules"/),
      expect.stringMatching(/^FAIL {2}model: .*save it as/),
      expect.stringMatching(/^FAIL {2}storage: .*lacks deliveries/),
      expect.stringMatching(/^FAIL {2}SendGrid: SENDGRID_API_KEY is an unresolved Key Vault reference/),
    ]);
  });

  it('an issued upload key uploads until it is revoked', async () => {
    const rig = await createRig();
    const url = (await callCli(['upload-key', 'issue', 'home'], { env: rig.environment })).stdout.trim();
    const upload = () =>
      callCli(['upload', 'a.jpg'], { cwd: scratch({ 'a.jpg': 'x' }), env: { WATCHPOST_UPLOAD_URL: url } });

    expect((await upload()).code).toBe(0);
    await callCli(['upload-key', 'revoke', 'home'], { env: rig.environment });
    const refused = await upload();
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('expired or revoked') });
    expect(refused.stderr).not.toContain('sig=');
  });

  it.each([
    [['dev', '--func'], 'npm install --global azure-functions-core-tools@4'],
    [['doctor', '--azure'], 'needs the Azure Developer CLI'],
  ])('%j says which tool is missing', async (args, advice) => {
    expect(await runCli(args, { env: { PATH: scratch() } })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(advice),
    });
  });

  it('dev --func starts Core Tools on the local stack', async () => {
    const script = `#!${process.execPath}
      const { AzureWebJobsStorage, WATCHPOST_SENDGRID_URL } = process.env;
      console.log(process.argv.slice(2).join(' '), AzureWebJobsStorage, WATCHPOST_SENDGRID_URL);
      if (process.argv[2] === 'start') setInterval(() => {}, 1000);`;
    const PATH = scratch({ func: script });
    chmodSync(join(PATH, 'func'), 0o755);
    const dev = await startCli(['dev', '--func', '--port', '0'], { env: { PATH } });

    await expect.poll(() => dev.output.stdout).toMatch(/start --port \d+ .*BlobEndpoint=http:\/\/127.* http:\/\/127/);
    expect(await dev.stop()).toBe(0);
  });
});
