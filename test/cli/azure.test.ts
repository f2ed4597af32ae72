import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { openInboxWithAccountKey } from '../../cli/azure/accountKey.js';
import { createArm } from '../../cli/azure/arm.js';
import { subscribeToUploads } from '../../cli/azure/subscription.js';
import { azureChecks } from '../../cli/doctor/azureChecks.js';
import { EMULATOR_KEY } from '../../local/azurite.js';
import { DEPLOYMENT } from '../support/deployment.js';
import { serve } from '../support/servers.js';
import { freshAccount } from '../support/storage.js';

const state = (provisioningState: string) => ({ properties: { provisioningState } });
const KEYS = { systemKeys: { blobs_extension: 'a+b/secret==' } };

/** Resource Manager and the app, on one loopback server that gives these answers in turn. */
async function mockAzure(...answers: object[]) {
  const requests: { line: string; body: string }[] = [];
  const url = await serve((request, response) => {
    if (request.url === '/') return void response.end();
    void text(request).then((body) => {
      requests.push({ line: `${request.headers.authorization} ${request.method} ${request.url}`, body });
      const answer = answers.shift()!;
      response.writeHead('error' in answer ? 400 : 200).end(JSON.stringify(answer));
    });
  });
  const arm = createArm({}, url, { getToken: () => Promise.resolve({ token: 't', expiresOnTimestamp: Infinity }) });
  return { arm, requests, deployment: { ...DEPLOYMENT, WATCHPOST_APP_URL: url } };
}

describe('subscribing to uploads', () => {
  it("uses the app's key, filters the events and waits for the handshake", async () => {
    const { arm, requests, deployment } = await mockAzure(
      KEYS,
      state('Creating'),
      state('Creating'),
      state('Succeeded'),
    );
    await subscribeToUploads(arm, deployment, 1);

    expect(requests.map(({ line }) => line.replace(/ \/subs.*Microsoft\.|\?.*/g, ' ').trim())).toEqual([
      'Bearer t POST Web/sites/app/host/default/listkeys',
      ...['PUT', 'GET', 'GET'].map(
        (method) => `Bearer t ${method} EventGrid/systemTopics/topic/eventSubscriptions/uploads`,
      ),
    ]);
    const { destination, filter } = JSON.parse(requests[1]!.body).properties;
    expect(new URL(destination.properties.endpointUrl).searchParams.get('code')).toBe('a+b/secret==');
    expect(filter.subjectBeginsWith).toBe('/blobServices/default/containers/inbox/blobs/');
    expect(filter.advancedFilters).toMatchObject([{ key: 'data.api' }, { key: 'data.contentLength', value: 25e6 }]);
  });

  it.each([
    [[{ systemKeys: {} }], 'has not made its key'],
    [[KEYS, state('Creating'), state('Failed')], 'state is Failed'],
    [[KEYS, { error: { message: 'No handshake with https://app/x?code=secret.' } }], 'with https://app/x?code=[key]'],
  ])('fails, for another try, after %j', async (answers, message) => {
    const { arm, deployment } = await mockAzure(...answers);
    await expect(subscribeToUploads(arm, deployment, 1)).rejects.toThrow(message);
  });
});

it('doctor names a Key Vault reference that Azure could not resolve', async () => {
  const { arm } = await mockAzure({ value: [{ name: 'SENDGRID_API_KEY', properties: { status: 'SecretNotFound' } }] });
  await expect(azureChecks(DEPLOYMENT, arm)[0]!.run()).rejects.toThrow(
    'SENDGRID_API_KEY is an unresolved Key Vault reference (SecretNotFound)',
  );
});

it("the account's key, as Azure lists it, opens the inbox", async () => {
  const { name, account } = await freshAccount();
  const { arm } = await mockAzure({ keys: [{ value: EMULATOR_KEY }, { value: 'second' }] });
  const deployment = {
    ...DEPLOYMENT,
    WATCHPOST_STORAGE_ID: `/accounts/${name}`,
    WATCHPOST_BLOB_URL: `${account.blobs.url}/`,
  };
  expect(await (await openInboxWithAccountKey(arm, deployment)).exists()).toBe(true);
});
