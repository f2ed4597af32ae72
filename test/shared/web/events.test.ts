import { generateKeyPairSync, sign } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS } from '../../../shared/util/time.js';
import { storeEvents } from '../../support/events.js';
import { still } from '../../support/pictures.js';
import { createWebRig } from '../../support/web.js';

describe('GET /api/events', () => {
  it('pages through every match, newest first, whatever arrives meanwhile', async () => {
    const rig = await createWebRig();
    // The clocks go back on the 25th, which therefore has 25 hours.
    const startMs = Date.parse('2026-10-23T00:00Z');
    const stored = await storeEvents(rig.store, 130, (index) => ({
      atMs: startMs + index * HOUR_MS,
      camera: index % 2 ? 'Drive' : 'shed',
      label: index % 5 ? 'person' : 'truck',
      alert: index % 3 === 0,
    }));
    async function all(query: string, between?: () => Promise<unknown>) {
      const ids: string[] = [];
      for (let next: string | null = ''; next !== null; await between?.()) {
        const page = await rig.get(`/api/events?${query}&cursor=${next}`);
        ids.push(...page.events.map(({ id }) => id));
        next = page.next;
      }
      return ids;
    }
    const where = (holds: (index: number) => boolean) =>
      stored
        .filter((_, index) => holds(index))
        .map(({ id }) => id)
        .reverse();

    expect(await all('camera=drive&alert=true&limit=7')).toEqual(where((index) => index % 6 === 3));
    expect(await all('label=Vehicle&alert=no')).toEqual(where((index) => index % 5 === 0 && index % 3 !== 0));
    expect(await all('day=2026-10-25&limit=6')).toEqual(where((index) => index >= 47 && index < 72));
    expect(await all('camera=attic')).toEqual([]);
    let laterMs = startMs + 9 * DAY_MS;
    const arrive = () => storeEvents(rig.store, 1, () => ({ atMs: (laterMs += 1000) }));
    expect(await all('limit=25', arrive)).toEqual(where(() => true));
  });

  it('leaves out unchanged stills unless asked, and names a wrong parameter', async () => {
    const rig = await createWebRig();
    for (const name of ['1', '2']) await rig.upload(`drive/${name}.jpg`, still(['person', 1, 1]));
    expect(await rig.get('/api/events')).toEqual({
      next: null,
      events: [
        {
          id: expect.any(String),
          visit: expect.any(String),
          camera: 'drive',
          at: '2026-06-16T20:04:00.000Z',
          outcome: 'analysed',
          alert: true,
          sightings: [{ label: 'person', count: 1 }],
          labels: ['person'],
          hasPicture: true,
        },
      ],
    });
    expect((await rig.get('/api/events?unchanged=true')).events).toHaveLength(2);
    expect((await rig.get('/api/events?day=2026-02-30')).error).toBe(
      'day: expected a date such as 2026-06-16, but found "2026-02-30".',
    );
    expect((await rig.get('/api/events?camra=a')).error).toContain('Did you mean "camera"?');
    expect((await rig.request('/api/events?cursor=x')).status).toBe(400);
  });
});

describe('an event', () => {
  it('keeps the original of an alert, and never shows a later upload in place of another', async () => {
    const rig = await createWebRig();
    const pictures = await Promise.all([still(['person', 1, 1]), still(['dog', 3, 3]), still(['dog', 6, 6])]);
    for (const bytes of pictures) {
      rig.clock.nowMs += 1000;
      await Promise.all([rig.put('drive/latest.jpg', bytes), rig.upload('drive/latest.jpg', bytes)]);
    }
    const originals = (await rig.events()).reverse().map(async ({ id }) => {
      const response = await rig.request(`/api/events/${id}/original.jpg`);
      return response.ok ? Buffer.from(await response.arrayBuffer()) : response.status;
    });
    expect(await Promise.all(originals)).toEqual([pictures[0], 404, pictures[2]]);
  });

  it('gives all of an event that the list does', async () => {
    const rig = await createWebRig();
    const { id } = await rig.visit();
    const [listed] = (await rig.get('/api/events')).events;
    expect(listed.labels).toEqual(['person']);
    expect(await rig.get(`/api/events/${id}`)).toMatchObject(listed);
  });

  it('shows a failed delivery, and retries it once however often it is asked', async () => {
    const rig = await createWebRig();
    rig.sendGrid.faults.push(403);
    const { id } = await rig.visit();
    const deliveries = async () => (await rig.get(`/api/events/${id}`)).deliveries;
    expect(await deliveries()).toMatchObject([
      { channel: 'email', state: 'failed', detail: expect.stringContaining('403') },
    ]);

    const retry = () => rig.post(`/api/events/${id}/retry`, { channel: 'email' });
    await Promise.all([retry(), retry()]);
    expect((await retry()).status).toBe(409);
    expect(await deliveries()).toMatchObject([{ state: 'sent', attempts: 1 }]);
    expect(rig.sendGrid.subjects()).toHaveLength(1);
  });
});

describe("SendGrid's Event Webhook", () => {
  const newKeys = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const keys = newKeys();
  const WATCHPOST_SENDGRID_WEBHOOK_KEY = keys.publicKey.export({ format: 'der', type: 'spki' }).toString('base64');

  async function bouncing(settings: Record<string, string>) {
    const rig = await createWebRig({ settings });
    const { id } = await rig.visit();
    const timestamp = rig.clock.nowMs / 1000;
    const common = { ...rig.sendGrid.body().personalizations[0].custom_args, email: 'ana@example.org', timestamp };
    const body = `${JSON.stringify([
      { ...common, event: 'processed', sg_event_id: 'a' },
      { event: 'bounce', email: 'other@example.org', timestamp, sg_event_id: 'b' },
      { ...common, event: 'bounce', reason: '550 No such usér', sg_event_id: 'c' },
    ])}\r\n`;
    async function post({ key = keys.privateKey, signedAtS = timestamp, sent = body, isSigned = true } = {}) {
      const headers = {
        'X-Twilio-Email-Event-Webhook-Timestamp': String(signedAtS),
        'X-Twilio-Email-Event-Webhook-Signature': sign('sha256', Buffer.from(`${signedAtS}${body}`), key).toString(
          'base64',
        ),
      };
      return (
        await rig.request('/api/sendgrid/events', { method: 'POST', body: sent, headers: isSigned ? headers : {} })
      ).status;
    }
    return {
      ...rig,
      id,
      body,
      timestamp,
      report: post,
      delivery: async () => (await rig.get(`/api/events/${id}`)).deliveries[0],
    };
  }

  it('marks a bounce once, and not again after a retry', async () => {
    const { report, delivery, log, clock, post, id } = await bouncing({ WATCHPOST_SENDGRID_WEBHOOK_KEY });
    expect([await report(), await report()]).toEqual([204, 204]);
    expect(await delivery()).toMatchObject({ state: 'bounced', detail: 'ana@example.org: 550 No such usér' });
    expect(log.text()).toContain('to email was bounced');

    clock.nowMs += HOUR_MS;
    await post(`/api/events/${id}/retry`, { channel: 'email' });
    await report();
    expect(await delivery()).toMatchObject({ state: 'sent' });
  });

  it('refuses a missing, wrong, expired or tampered signature, and any while it has no key', async () => {
    const { report, delivery, body, timestamp } = await bouncing({ WATCHPOST_SENDGRID_WEBHOOK_KEY });
    const tries = [
      { isSigned: false },
      { key: newKeys().privateKey },
      { signedAtS: timestamp - 26 * 3600 },
      { sent: body.trim() },
    ];
    expect(await Promise.all(tries.map(report))).toEqual([401, 401, 401, 401]);
    expect(await delivery()).toMatchObject({ state: 'sent' });
    expect(await (await bouncing({})).report()).toBe(401);
  });
});
