import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { forgetUploadKey } from '../../cli/azure/keepUploadKeys.js';
import { EMULATOR_KEY } from '../../local/azurite.js';
import { issueUploadKey, listUploadKeys } from '../../shared/storage/azure/uploadKeys.js';
import { packagePath } from '../../shared/util/files.js';
import { AZD, parametersFrom, runHook } from '../support/azd.js';
import { DEPLOYMENT } from '../support/deployment.js';
import { scratch } from '../support/scratch.js';
import { serve } from '../support/servers.js';
import { freshAccount } from '../support/storage.js';

it.each(['WATCHPOST_ACCESS_KEY', 'SENDGRID_API_KEY', 'CHAT_URL'])(
  'provisioning stops at an akvs:// address in %s',
  async (name) => {
    expect(
      await runHook('beforeProvision', scratch(), { ...AZD, [name]: 'akvs://subscription/vault/a-secret' }),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(`${name}: "azd env set-secret"[^]*azd env set NAME value`),
    });
  },
);

it.skipIf(!process.env.BICEP)(
  'secrets reach Bicep as they are, in one run, and go when no channel needs them (needs Bicep)',
  async () => {
    const cwd = scratch({ 'watchpost.yaml': 'channels: { chat: { webhook: "${CHAT_URL}" } }' });
    const infra = join(cwd, 'infra');
    cpSync(packagePath('infra'), infra, { recursive: true });
    const ofRelease1 = (value: object) =>
      writeFileSync(join(infra, 'main.parameters.json'), JSON.stringify({ parameters: { secrets: { value } } }));
    ofRelease1({ SIP_PASSWORD: '${PBX}', LOGIN: "it's:${PBX}" });
    const env = {
      ...AZD,
      WATCHPOST_EMAIL_FROM: '"Front door" <a@example.org>',
      WATCHPOST_EMAIL_BODY: 'One\nTwo',
      PBX: '[a\\tb"é門$x',
      CHAT_URL: 'https://chat.example/1',
    };
    expect((await runHook('beforeProvision', cwd, AZD)).stderr).toContain('CHAT_URL is not set');
    const { status, set } = await runHook('beforeProvision', cwd, env);
    expect([status, readFileSync(join(infra, 'main.bicepparam'))]).toEqual([
      0,
      readFileSync(packagePath('infra/main.bicepparam')),
    ]);
    expect(parametersFrom(infra, { ...env, ...set })).toMatchObject({
      emailFrom: { value: env.WATCHPOST_EMAIL_FROM },
      settings: { value: { WATCHPOST_EMAIL_BODY: 'One\nTwo' } },
      secrets: { value: { SIP_PASSWORD: env.PBX, LOGIN: `it's:${env.PBX}`, CHAT_URL: env.CHAT_URL } },
    });
    // As for a second environment, or for "azd down", which runs no hook.
    expect(parametersFrom(infra, AZD).secrets.value).toEqual({});

    writeFileSync(join(cwd, 'watchpost.yaml'), 'timezone: UTC');
    ofRelease1({});
    const later = await runHook('beforeProvision', cwd, { ...env, ...set });
    expect(parametersFrom(infra, { ...env, ...set, ...later.set }).secrets.value).toEqual({});
  },
);

describe('upload keys', () => {
  async function deployed() {
    const [{ name, account }, cwd, arm] = [await freshAccount(), scratch(), { status: 200 }];
    const inbox = account.blobs.getContainerClient('inbox');
    const armUrl = await serve((_, response) =>
      response.writeHead(arm.status).end(JSON.stringify({ keys: [{ value: EMULATOR_KEY }] })),
    );
    const env = {
      ...AZD,
      ...DEPLOYMENT,
      WATCHPOST_STORAGE_ID: `/accounts/${name}`,
      WATCHPOST_BLOB_URL: `${account.blobs.url}/`,
    };
    const issue = (key: string) => issueUploadKey(inbox, key, new Date(Date.now() + 86_400_000));
    const url = new URL(await issue('home'));
    url.pathname += '/drive/a.jpg';
    return {
      cwd,
      arm,
      issue,
      hook: (hook: string) => runHook(hook, cwd, env, armUrl),
      wipe: () => inbox.setAccessPolicy(undefined, []),
      names: async () => (await listUploadKeys(inbox)).map((key) => key.name).sort(),
      canUpload: async () =>
        (await fetch(url, { method: 'PUT', headers: { 'x-ms-blob-type': 'BlockBlob' }, body: 'a' })).ok,
    };
  }

  it.each([true, false])('work after a provision that wipes them: %s', async (wipes) => {
    const { hook, wipe, canUpload, names } = await deployed();
    expect((await hook('beforeProvision')).status).toBe(0);
    if (wipes) await wipe();
    expect(await canUpload()).toBe(!wipes);
    expect([(await hook('afterProvision')).status, await canUpload(), await names()]).toEqual([0, true, ['home']]);
    // As when the last key is revoked.
    await wipe();
    for (const name of ['beforeProvision', 'afterProvision']) await hook(name);
    expect(await names()).toEqual([]);
  });

  it('outlast a provision that fails halfway, but for one that is revoked meanwhile', async () => {
    const { cwd, hook, wipe, issue, canUpload, names } = await deployed();
    await issue('shed');
    await hook('beforeProvision');
    await wipe();
    await issue('barn');
    const before = process.cwd();
    process.chdir(cwd);
    await forgetUploadKey('shed', AZD).finally(() => process.chdir(before));
    await hook('beforeProvision');
    await wipe();
    await hook('afterProvision');
    expect([await names(), await canUpload()]).toEqual([['barn', 'home'], true]);
  });

  it.each([
    [403, 1],
    [404, 0],
  ])('that cannot be read for a %i end the hook with status %i', async (answer, status) => {
    const { arm, hook } = await deployed();
    arm.status = answer;
    expect((await hook('beforeProvision')).status).toBe(status);
  });
});
