import type { IncomingHttpHeaders } from 'node:http';
import { buffer, text } from 'node:stream/consumers';
import pMap from 'p-map';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { deliverFromQueue } from '../../../shared/pipeline/delivery/deliverFromQueue.js';
import { annotatedPictureOf, PICTURE_MAKERS } from '../../../shared/pipeline/pictures.js';
import { sendThrough } from '../../support/channels.js';
import { callCli } from '../../support/cli.js';
import { still } from '../../support/pictures.js';
import { createRig, EVENING_MS } from '../../support/rig.js';
import { scratch } from '../../support/scratch.js';
import { startSendGrid } from '../../support/sendGrid.js';
import { deadAddress, serve } from '../../support/servers.js';
import { mockSipServer } from '../../support/sip/mockServer.js';
import { ACCESS_KEY, createWebRig } from '../../support/web.js';

const SECRET = `whsec_${Buffer.from('twenty-four bytes or so.').toString('base64')}`;

/** Answers with each of `faults`, and then takes what comes. */
async function receiver(...faults: (number | 'hang')[]) {
  const received: { headers: IncomingHttpHeaders; body: string }[] = [];
  const url = await serve((request, response) => {
    void text(request).then((body) => {
      const fault = faults.shift();
      if (fault === undefined) received.push({ headers: request.headers, body });
      if (fault !== 'hang') response.writeHead(fault ?? 200, fault === 429 ? { 'Retry-After': '90' } : {}).end();
    });
  });
  return { url, received, faults };
}

describe('a webhook', () => {
  it('gets one signed call, though down at first, beside one email and one SIP message', async () => {
    const [hook, phone] = [await receiver(503), await mockSipServer(({ reply }) => reply('200 OK'))];
    const channels = {
      home: { webhook: `${hook.url}/hook`, secret: '${HOOK_SECRET}' },
      desk: { sip: phone.address, mode: 'message' },
    };
    const rig = await createRig({
      yaml: JSON.stringify({ channels }),
      settings: { HOOK_SECRET: SECRET, WATCHPOST_ACCESS_KEY: ACCESS_KEY },
    });
    await rig.startHost();
    await rig.put('drive/a.jpg', await still(['person', 1, 1]));
    await expect.poll(() => [rig.sendGrid.subjects().length, phone.heard.length]).toEqual([1, 1]);
    await expect.poll(() => rig.log.text()).toContain('to home. 127.0.0.1');
    await expect.poll(() => hook.received).toHaveLength(1);
    expect([rig.sendGrid.subjects().length, phone.heard.length]).toEqual([1, 1]);

    const { headers, body } = hook.received[0]!;
    const [event] = await rig.events();
    expect(new Webhook(SECRET).verify(body, headers as Record<string, string>)).toEqual({
      type: 'alert',
      timestamp: event!.at,
      text: expect.stringMatching(/^A person at drive, \d\d:\d\d\nhttp/),
      data: {
        id: event!.id,
        summary: expect.stringMatching(/^A person at drive, \d\d:\d\d$/),
        camera: 'drive',
        sightings: [{ label: 'person', count: 1, confidence: expect.any(Number) }],
        rules: ['people and vehicles'],
        outcome: 'analysed',
        heldBack: [],
        silent: false,
        file: { name: 'drive/a.jpg', bytes: event!.upload.bytes },
        ...Object.fromEntries(
          ['pictureUrl', 'previewUrl', 'viewUrl', 'snoozeUrl'].map((name) => [
            name,
            expect.stringMatching(/^http:\/\/127/),
          ]),
        ),
      },
    });
    const picture = await fetch(JSON.parse(body).data.pictureUrl);
    expect(Buffer.from(await picture.arrayBuffer())).toEqual(await annotatedPictureOf(rig.context, event!.id));
  });

  it('that hangs ties up only two runs, and holds up no email', async () => {
    const hook = await receiver('hang', 'hang');
    const rig = await createRig({ yaml: JSON.stringify({ channels: { home: { webhook: hook.url, timeout: '2s' } } }) });
    const upload = (camera: string) => rig.upload(`${camera}/a.jpg`, still(['person', 1, 1]));
    const stuck = Promise.all([upload('a'), upload('b')]);
    await expect.poll(() => [hook.faults.length, rig.sendGrid.subjects().length]).toEqual([0, 2]);
    await upload('c');
    expect([hook.received.length, rig.sendGrid.subjects().length]).toEqual([0, 3]);

    const [queued] = (await rig.account.queues.getQueueClient('deliveries').peekMessages()).peekedMessageItems;
    await deliverFromQueue(rig.context, JSON.parse(Buffer.from(queued!.messageText, 'base64').toString()));
    expect(hook.received).toHaveLength(1);
    await stuck;
    expect(rig.log.text()).toContain('did not answer within 2 s');
  });

  it('takes a login from its address, and keeps markup in a name as text', async () => {
    const { url, received } = await receiver();
    await sendThrough({ webhook: url.replace('//', '//ana:p%40ss@') }, { camera: '<!channel>' });
    expect(received[0]!.headers).toMatchObject({ authorization: `Basic ${btoa('ana:p@ss')}`, 'webhook-id': 'event_1' });
    expect(JSON.parse(received[0]!.body)).toMatchObject({
      text: 'A person at &lt;!channel&gt;, 21:04',
      data: { camera: '<!channel>', pictureUrl: null },
    });
  });

  it.each([
    [302, false],
    [404, false],
    [429, { notBeforeMs: EVENING_MS + 90_000 }],
    [500, {}],
  ])('explains %i without giving its address away', async (status, retry) => {
    const { url } = await receiver(status);
    await expect(sendThrough({ webhook: `${url}/hunter2` })).rejects.toMatchObject({
      message: expect.stringMatching(`^(?!.*hunter2).* answered ${status}`),
      retry,
    });
  });
});

describe("a receiver's reason", () => {
  it.each([
    ['application/json', '{"message": "Unknown\\nchannel", "code": 10003}', 'answered 400 "Unknown channel".'],
    [
      'text/html',
      '<html><head><title>x</title></head><body><pre>Cannot POST /hook/hunter2</pre>',
      '"Cannot POST /hook/…".',
    ],
    ['text/plain', `\u001b[2J${'x'.repeat(1e6)}`, `"[2J${'x'.repeat(196)}…".`],
  ])('in %s is shown as one short line, with no secret', async (type, body, shown) => {
    const url = await serve((_, response) => response.writeHead(400, { 'Content-Type': type }).end(body));
    await expect(sendThrough({ webhook: `${url}/hook/hunter2` })).rejects.toThrow(shown);
  });
});

it('a Discord address gets the picture as a file, with mentions off and names as text', async () => {
  const posts: { url?: string; form: FormData }[] = [];
  const url = await serve((request, response) => {
    void buffer(request).then(async (body) => {
      const form = await new Response(new Uint8Array(body), {
        headers: { 'Content-Type': request.headers['content-type']! },
      }).formData();
      response.end(String(posts.push({ url: request.url, form })));
    });
  });
  const path = '/api/webhooks/123456789012345678/a-b_c?thread_id=1';
  const rig = await createWebRig({ yaml: `channels: { chat: { webhook: "${url}${path}" } }` });
  const { id } = await rig.visit('@everyone *x*');
  expect(posts).toMatchObject([{ url: `${path}&wait=true` }]);
  expect(JSON.parse(posts[0]!.form.get('payload_json') as string)).toEqual({
    content: expect.stringMatching(/^\*\*A person at @everyone \\\*x\\\*, 21:14\*\*\n.*\n\[View\]\(<https:/),
    allowed_mentions: { parse: [] },
  });
  expect(Buffer.from(await (posts[0]!.form.get('files[0]') as Blob).arrayBuffer())).toEqual(
    await PICTURE_MAKERS.closeup(rig.context, id),
  );
});

it('Discord gets the alert though it refuses the picture', async () => {
  const taken: string[] = [];
  const url = await serve((request, response) => {
    void buffer(request).then((body) => {
      if (body.includes('still.jpg')) response.writeHead(413).end();
      else response.end(String(taken.push(String(body))));
    });
  });
  const rig = await createWebRig({
    yaml: `channels: { chat: { webhook: "${url}/api/webhooks/123456789012345678/a" } }`,
  });
  await rig.visit();
  expect(taken).toEqual([expect.stringContaining('A person at drive')]);
  expect(rig.log.text()).toContain('Discord did not take the picture.');
});

const DISCORD = 'webhooks/123456789012345678/a';
const RATE_LIMITED = (after: string) => JSON.stringify({ message: 'You are being rate limited.', retry_after: +after });

it.each([
  [`/api/${DISCORD}`, '1860', RATE_LIMITED, 1860],
  [`/api/${DISCORD}/slack`, '41000', RATE_LIMITED, 41_000],
  [`/api/v6/${DISCORD}`, '1860', RATE_LIMITED, 1860],
  [`/api/v10/${DISCORD}`, '41', RATE_LIMITED, 41_000],
  [`/api/${DISCORD}`, '1860', () => 'error code: 1015', 1_860_000],
  ['/hook', '41', RATE_LIMITED, 41_000],
])('%s, asked to retry after %s, knows the unit', async (path, after, bodyOf, waitMs) => {
  const url = await serve((request, response) =>
    request.resume().on('end', () => response.writeHead(429, { 'Retry-After': after }).end(bodyOf(after))),
  );
  await expect(sendThrough({ webhook: url + path })).rejects.toMatchObject({
    retry: { notBeforeMs: EVENING_MS + waitMs },
  });
});

it.each([
  [`/api/${DISCORD}`, false],
  [`/api/${DISCORD}/slack?thread_id=1`, false],
  ['/services/T0AB12/B0CD34/secret', false],
  ['/api/webhook/home-assistant', true],
])('%s gets links to a public address, and to loopback: %s', async (path, getsLoopback) => {
  for (const origin of ['http://127.0.0.1:7071', 'http://localhost:7071', 'https://home.example/cams']) {
    const { url, received } = await receiver();
    const yaml = `channels: { chat: { webhook: "${url}${path}" } }`;
    await (await createWebRig({ yaml, settings: { WATCHPOST_PUBLIC_URL: origin } })).visit();
    expect(received[0]!.body).toContain('A person at drive');
    expect(received[0]!.body.includes(`${origin}/api/`), origin).toBe(getsLoopback || origin.startsWith('https'));
  }
});

describe('watchpost test-alert', () => {
  it("does not take Home Assistant's 200 for proof", async () => {
    const cwd = scratch({
      'watchpost.yaml': `channels: { home: { webhook: "${(await receiver()).url}/api/webhook/abc" } }`,
    });
    expect((await callCli(['test-alert', 'home'], { cwd })).stdout).toContain('no proof');
  });

  it('sends through each kind of channel, and tells a failure from a mistake', async () => {
    const [hook, sendGrid] = await Promise.all([receiver(), startSendGrid()]);
    const phone = await mockSipServer(({ reply, method }) => method !== 'ACK' && reply('200 OK'));
    const channels = {
      home: { webhook: hook.url },
      desk: { sip: phone.address },
      down: { webhook: await deadAddress() },
    };
    const options = { cwd: scratch({ 'watchpost.yaml': JSON.stringify({ channels }) }), env: sendGrid.settings };
    const results = await pMap(
      ['email', 'home', 'desk', 'down', 'hme'],
      (name) => callCli(['test-alert', name], options),
      { concurrency: 1 },
    );
    expect(results).toMatchObject([
      { code: 0 },
      { code: 0 },
      { code: 0, stdout: 'Sent a test to desk. sip:100@127.0.0.1 answered.\n' },
      { code: 1, stderr: expect.stringContaining('cannot be reached (ECONNREFUSED)') },
      { code: 2, stderr: expect.stringContaining('Did you mean "home"?') },
    ]);
    for (const sent of [sendGrid.subjects()[0], hook.received[0]!.body, phone.heard[0]!.header('From')]) {
      expect(sent).toContain('Test from Watchpost');
    }
  });
});
