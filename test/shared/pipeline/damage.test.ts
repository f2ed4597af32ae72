import { expect, it } from 'vitest';
import { deliverFromQueue } from '../../../shared/pipeline/delivery/deliverFromQueue.js';
import { MINUTE_MS } from '../../../shared/util/time.js';
import { still } from '../../support/pictures.js';
import { createRig, type Rig } from '../../support/rig.js';

async function workOffQueue({ account, context }: Rig) {
  const { receivedMessageItems } = await account.queues
    .getQueueClient('deliveries')
    .receiveMessages({ numberOfMessages: 32 });
  for (const { messageText } of receivedMessageItems)
    await deliverFromQueue(context, JSON.parse(Buffer.from(messageText, 'base64').toString()));
}

it.each([
  ['is empty', () => ''],
  ['is cut short', (json: string) => json.slice(0, 500)],
  ['lacks a part', (json: string) => json.replace('"memory"', '"memorx"')],
  ['is of a later version', (json: string) => json.replace('"version":4', '"version":99')],
])('on Azure, a camera whose state %s alerts again, with one notice from two instances', async (_, damage) => {
  const rig = await createRig();
  await rig.upload('gate/0.jpg', still());
  const cameras = rig.account.container('cameras');
  const { name, metadata } = (await cameras.list()).items[0]!;
  const damaged = Buffer.from(damage(String((await cameras.read(name))!.value)));
  await cameras.write(name, damaged, 'application/json', { metadata });

  rig.clock.nowMs += MINUTE_MS;
  const visitor = await still(['person', 4, 4]);
  await Promise.all([rig.context, await rig.newInstance()].map((one) => rig.upload('gate/1.jpg', visitor, one)));
  await workOffQueue(rig);
  expect(rig.sendGrid.subjects().slice(1)).toEqual([
    expect.stringContaining('A person at gate'),
    expect.stringContaining('Camera gate starts afresh'),
  ]);
  const failures = rig.account.container('failures');
  const copies = await Promise.all((await failures.list()).items.map((copy) => failures.read(copy.name)));
  expect(copies.map((copy) => copy?.value)).toEqual([damaged]);
});

it('sets damaged pauses aside and says so, after which a camera can be disarmed', async () => {
  const rig = await createRig();
  await rig.account.container('config').write('pauses.json', Buffer.from('{'), 'application/json');
  await rig.upload('gate/0.jpg', still(['person', 4, 4]));
  await workOffQueue(rig);
  expect(rig.sendGrid.subjects()).toEqual([
    expect.stringContaining('A person'),
    expect.stringContaining('was damaged'),
  ]);
  expect(rig.sendGrid.text()).toContain('config/pauses.json is damaged');
  await rig.store.config.updatePauses(() => [{ sinceMs: 0 }]);
  expect(await rig.store.config.readPauses()).toHaveLength(1);
});

it("leaves a later version's pauses as they are", async () => {
  const rig = await createRig();
  await rig.account.container('config').write('pauses.json', Buffer.from('{"version":2}'), 'application/json');
  await expect(rig.store.config.readPauses()).rejects.toThrow('later version');
  expect(await rig.account.container('config').describe('pauses.json')).toBeDefined();
});
