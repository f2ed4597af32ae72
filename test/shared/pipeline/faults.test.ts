import { describe, expect, it, onTestFinished } from 'vitest';
import { deliverFromQueue } from '../../../shared/pipeline/delivery/deliverFromQueue.js';
import { createServices } from '../../../shared/pipeline/azureServices.js';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import { reportFailedUpload } from '../../../shared/pipeline/upkeep/poisonQueues.js';
import { openAccount } from '../../../shared/storage/azure/account.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { Store } from '../../../shared/storage/store.js';
import { MINUTE_MS } from '../../../shared/util/time.js';
import { type Fault, proxyStorage, startFaultyProxy } from '../../support/faultyProxy.js';
import { still } from '../../support/pictures.js';
import { createRig } from '../../support/rig.js';
import { freshAccount } from '../../support/storage.js';

/** A status that no client retries by itself. */
const REFUSED = 400;

/** What becomes of the call at which it strikes, and of those after. */
const MISHAPS: Record<string, (isSendGrid: boolean) => { at: Fault; after?: Fault }> = {
  'one call fails': (isSendGrid) => ({ at: isSendGrid ? 500 : REFUSED }),
  'one answer is lost': () => ({ at: 'lose-answer' }),
  'the instance dies': () => ({ at: REFUSED, after: REFUSED }),
};

describe("at each call of a picture's path in turn", () => {
  it.each(Object.keys(MISHAPS))('%s, and the alert still arrives', async (mishap) => {
    const rig = await createRig();
    const picture = await still(['person', 1, 1]);
    let calls: string[] = [];
    let strikeAt = Infinity;
    function decide({ method, url = '' }: { method?: string; url?: string }): Fault {
      if (url.includes('watchpost.yaml')) return undefined;
      const isSendGrid = url.includes('mail/send');
      const index = calls.push(isSendGrid ? 'SendGrid' : `${method} ${url.split(/[/?]/)[2]}`) - 1;
      const fault = index < strikeAt ? undefined : MISHAPS[mishap]!(isSendGrid)[index === strikeAt ? 'at' : 'after'];
      // A dead instance has all the time in the world to give up in.
      if (fault && index > strikeAt) rig.clock.nowMs += 5 * MINUTE_MS;
      return fault === REFUSED && isSendGrid ? 'drop' : fault;
    }
    const [storage, sendGrid] = [
      await proxyStorage(rig.environment.AzureWebJobsStorage, decide),
      await startFaultyProxy(rig.sendGrid.url, decide),
    ];
    onTestFinished(() => [storage, sendGrid].forEach((proxy) => proxy.close()));
    const through = {
      ...rig.environment,
      AzureWebJobsStorage: storage.connectionString,
      WATCHPOST_SENDGRID_URL: sendGrid.url,
    };
    const unlucky = { ...(await createServices(through, rig.log, () => rig.clock.nowMs)), log: rig.log };
    // Azurite hides a message by the real clock, and this test moves its own.
    const { deliveries } = unlucky.store;
    const add = deliveries.add.bind(deliveries);
    deliveries.add = (message) => add(message);

    /** Does what the host does: repeats a failed trigger, and later runs the queue and the timer. */
    async function play(camera: string) {
      calls = [];
      const name = `${camera}/${toTimestamp(rig.clock.nowMs)}.jpg`;
      await rig.upload(name, picture, unlucky).catch(() => rig.upload(name, picture));
      rig.clock.nowMs += 3 * MINUTE_MS;
      const queue = rig.account.queues.getQueueClient('deliveries');
      for (const { messageText } of (await queue.peekMessages({ numberOfMessages: 32 })).peekedMessageItems) {
        await deliverFromQueue(rig.context, JSON.parse(Buffer.from(messageText, 'base64').toString()));
      }
      await Promise.all([queue.clearMessages(), checkCameras(rig.context)]);
      return rig.sendGrid.subjects().filter((subject) => subject.includes(`at ${camera},`)).length;
    }

    expect([await play('cold'), await play('warm')]).toEqual([1, 1]);
    const path = calls;
    const sendAt = path.indexOf('SendGrid');
    const counts: number[] = [];
    for (strikeAt = 0; strikeAt < path.length; strikeAt++) counts.push(await play(`camera${strikeAt}`));

    // Twice only where no one can know that it was sent: SendGrid's answer is lost, or the sender dies before its receipt.
    const repeatAt = { 'one answer is lost': sendAt, 'the instance dies': sendAt + 1 }[mishap];
    expect(path.length).toBeGreaterThan(12);
    expect(counts.map((count, at) => `${path[at]}: ${count}`)).toEqual(
      path.map((call, at) => `${call}: ${at === repeatAt ? 2 : 1}`),
    );
    expect(rig.sendGrid.mailbox.mails.every(({ request }) => request.attachments?.length === 2)).toBe(true);
    expect((await rig.events()).map(({ alert }) => alert)).toEqual(['cold', 'warm', ...path].map(() => true));
    expect((await rig.store.listCameras()).filter(({ hasOutbox }) => hasOutbox)).toEqual([]);
  });
});

describe('an upload whose tries were all used up', () => {
  it('gets one more, and is reported if it comes back', async () => {
    const rig = await createRig();
    await rig.put('drive/a.jpg', await still(['person', 1, 1]));
    await reportFailedUpload(rig.context, { BlobName: 'drive/a.jpg' });
    expect(rig.sendGrid.subjects()).toEqual([expect.stringContaining('A person at drive')]);
    await reportFailedUpload(rig.context, { BlobName: 'drive/a.jpg' });
    expect(rig.sendGrid.subjects()[1]).toBe('An upload from drive could not be processed');
  });
});

describe('storage that fails while the model is being read', () => {
  it('fails the run, so that the next try has the model and nothing goes unanalysed', async () => {
    const rig = await createRig();
    const faults = [REFUSED];
    const storage = await proxyStorage(rig.environment.AzureWebJobsStorage, ({ url = '' }) =>
      url.includes('.onnx') ? faults.pop() : undefined,
    );
    onTestFinished(storage.close);
    const through = { ...rig.environment, AzureWebJobsStorage: storage.connectionString };
    const cold = { ...(await createServices(through, rig.log, () => rig.clock.nowMs)), log: rig.log };
    const upload = () => rig.upload('drive/a.jpg', still(['person', 1, 1]), cold);
    await expect(upload()).rejects.toThrow('Storage answered 400');
    await upload();
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);
  });
});

it('a SendGrid that hangs leaves a place for other pictures, and its alerts wait in the queue', async () => {
  const rig = await createRig();
  rig.sendGrid.faults.push('hang', 'hang', 'hang');
  const host = await rig.startHost();
  const cameras = ['a', 'b', 'c', 'd', 'e', 'f'];
  for (const camera of cameras) await rig.put(`${camera}/1.jpg`, await still(['person', 1, 1]));

  await expect.poll(rig.sendGrid.subjects).toHaveLength(3);
  expect(await rig.events()).toHaveLength(6);
  expect(host.runs.filter(({ name }) => name === 'analyzeImage')).toHaveLength(3);
  expect(rig.log.text()).not.toContain('did not answer');
  host.process.kill('SIGKILL');
});

it('an instance that recalls an old state still sees what has changed since', async () => {
  const rig = await createRig();
  const other = await rig.newInstance();
  const [empty, visited] = [await still(), await still(['person', 1, 1])];
  for (const [index, [picture, instance]] of (
    [
      [visited, rig.context],
      [empty, other],
      [visited, rig.context],
    ] as const
  ).entries()) {
    await rig.upload(`drive/${index}.jpg`, picture, instance);
    rig.clock.nowMs += 10 * MINUTE_MS;
  }
  expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04', 'A person at drive, 21:24']);
});

it.for<Fault>(['hang', 'stall', 'cut-short', 502, 504])('a read of storage is tried again after: %s', async (fault) => {
  const { account, connectionString } = await freshAccount();
  await new Store(account).config.writeCurrent(Buffer.from('timezone: UTC'));
  const faults = [fault];
  const storage = await proxyStorage(connectionString, () => faults.pop());
  onTestFinished(storage.close);
  const store = new Store(await openAccount({ AzureWebJobsStorage: storage.connectionString }));
  expect(String((await store.config.readCurrent())?.value)).toBe('timezone: UTC');
});

it.each([
  [403, 'You have exceeded your messaging limits'],
  [401, 'Maximum credits exceeded'],
])('an email refused with %i for the quota is sent later', async (status, message) => {
  const rig = await createRig();
  rig.sendGrid.faults.push(() => Response.json({ errors: [{ message }] }, { status }));
  await rig.upload('drive/a.jpg', still(['person', 1, 1]));
  expect(rig.log.text()).toContain('sending allowance is used up');
  await rig.retry((await rig.events())[0]!.id);
  expect(rig.sendGrid.subjects()).toHaveLength(1);
});
