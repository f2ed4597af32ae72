import { describe, expect, it } from 'vitest';
import { deliverFromQueue } from '../../../../shared/pipeline/delivery/deliverFromQueue.js';
import { annotatedPictureOf } from '../../../../shared/pipeline/pictures.js';
import { reportFailedDelivery, reportFailedUpload } from '../../../../shared/pipeline/upkeep/poisonQueues.js';
import { deliveryIdOf } from '../../../../shared/storage/names.js';
import { HOUR_MS } from '../../../../shared/util/time.js';
import { still } from '../../../support/pictures.js';
import { createRig, EVENING_MS, type RigOptions } from '../../../support/rig.js';
import { API_KEY } from '../../../support/sendGrid.js';
import { deadAddress } from '../../../support/servers.js';
import { blobNames, queueLength } from '../../../support/storage.js';

const visitor = await still(['person', 2, 3]);

async function alertMeeting(faults: (number | (() => Response))[], options?: RigOptions) {
  const rig = await createRig(options);
  rig.sendGrid.faults.push(...faults);
  await rig.upload('drive/a.jpg', visitor);
  const { id } = (await rig.events())[0]!;
  return { ...rig, id, receipt: async () => (await rig.store.readReceipt(deliveryIdOf(id, 'email')))!.value };
}

describe('a delivery', () => {
  it.each([429, 500, 503])('that meets a %i is queued, and sent once on the next try', async (status) => {
    const rig = await alertMeeting([status]);
    expect(await rig.receipt()).toMatchObject({ state: 'retrying', attempts: 1 });
    expect(await queueLength(rig.account, 'deliveries')).toBe(1);

    await rig.retry(rig.id);
    await deliverFromQueue(rig.context, (await rig.receipt()).delivery);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);
    expect(await rig.receipt()).toMatchObject({ state: 'sent', attempts: 2 });
  });

  it('waits for the time at which the rate limit resets', async () => {
    const headers = { 'X-RateLimit-Reset': String(EVENING_MS / 1000 + 90) };
    const rig = await alertMeeting([() => new Response(null, { status: 429, headers })]);
    expect(await rig.retry(rig.id)).toBe(90_000);
  });

  it('is retried with growing delays for a day, and then goes to the poison queue', async () => {
    const rig = await alertMeeting(Array<number>(100).fill(500));
    const waits: number[] = [];
    while ((await rig.receipt()).state === 'retrying') waits.push(await rig.retry(rig.id));

    expect(waits.slice(0, 4)).toEqual([5000, 10_000, 20_000, 40_000]);
    expect(waits).toEqual(waits.toSorted((a, b) => a - b));
    expect(rig.clock.nowMs - EVENING_MS).toBeGreaterThanOrEqual(24 * HOUR_MS);
    expect(await queueLength(rig.account, 'deliveries-poison')).toBe(1);
  });

  it.each([
    ['400', [400], {}, /400.*Check the addresses/],
    ['403', [], { WATCHPOST_EMAIL_FROM: 'stranger@example.org' }, /403.*Verify stranger@example.org/],
  ])('that meets a %s is kept, with advice', async (_, faults, settings, advice) => {
    const rig = await alertMeeting(faults, { settings });
    expect(await rig.receipt()).toMatchObject({ state: 'failed', detail: expect.stringMatching(advice) });
    expect(rig.log.lines.filter((line) => line.startsWith('error'))).toEqual([expect.stringMatching(advice)]);
    expect(await annotatedPictureOf(rig.context, rig.id)).toBeDefined();
    expect(await queueLength(rig.account, 'deliveries')).toBe(0);
  });

  it.each([
    ['401', [], { SENDGRID_API_KEY: `${API_KEY}-revoked` }, /401.*Check SENDGRID_API_KEY/],
    [
      '403',
      [() => Response.json({ errors: [{ message: 'access forbidden' }] }, { status: 403 })],
      {},
      /403.*Mail Send access/,
    ],
  ])('whose key meets a %s waits, with advice, and goes once that is mended', async (_, faults, settings, advice) => {
    const rig = await alertMeeting(faults, { settings });
    expect(await rig.receipt()).toMatchObject({ state: 'retrying', detail: expect.stringMatching(advice) });
    rig.environment.SENDGRID_API_KEY = API_KEY;
    await rig.retry(rig.id);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);
  });

  it('is held while a setting is wrong, and the log names the setting', async () => {
    const rig = await alertMeeting([], { settings: { WATCHPOST_EMAIL_TO: 'ana.example.org' } });
    expect(await rig.receipt()).toMatchObject({ state: 'retrying' });
    expect(rig.log.text()).toContain(
      'WATCHPOST_EMAIL_TO: expected an email address such as ana@example.org, but found "ana.example.org".',
    );
  });

  it('never puts the API key in a log or a receipt', async () => {
    const echo = () => Response.json({ errors: [{ message: `Bad key ${API_KEY}` }] }, { status: 401 });
    const rigs = [
      await alertMeeting([echo]),
      await alertMeeting([], { settings: { WATCHPOST_SENDGRID_URL: await deadAddress() } }),
    ];
    for (const rig of rigs) {
      expect(rig.log.text()).toContain('Could not send');
      expect(rig.log.text() + JSON.stringify(await rig.receipt())).not.toContain('never-to-be-logged');
    }
  });
});

describe('the poison handlers', () => {
  it('keep the evidence of each failed upload, and tell the owner once', async () => {
    const rig = await createRig();
    for (const BlobName of ['drive/a.jpg', 'drive/b.jpg']) await reportFailedUpload(rig.context, { BlobName });

    expect(rig.sendGrid.subjects()).toEqual(['An upload from drive could not be processed']);
    expect(rig.sendGrid.text()).toContain('drive/a.jpg');
    expect(await blobNames(rig.account, 'failures')).toHaveLength(2);
  });

  it('tell the owner of an alert that was given up on', async () => {
    const rig = await alertMeeting([500]);
    await reportFailedDelivery(rig.context, (await rig.receipt()).delivery);

    expect(rig.sendGrid.subjects()).toEqual(['An alert could not be sent to email']);
    expect(rig.sendGrid.text()).toContain('A person at drive, 21:04');
    expect(await rig.receipt()).toMatchObject({ state: 'failed' });
  });

  it.each([42, 'text', null, { version: 99 }])('accept %j', async (message) => {
    const rig = await createRig();
    await reportFailedDelivery(rig.context, message);
    await reportFailedUpload(rig.context, message);
    expect(await blobNames(rig.account, 'failures')).toHaveLength(2);
  });
});
