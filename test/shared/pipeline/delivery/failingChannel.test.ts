import { buffer, json } from 'node:stream/consumers';
import pMap from 'p-map';
import PostalMime from 'postal-mime';
import { describe, expect, it, onTestFinished } from 'vitest';
import { deliverFromQueue } from '../../../../shared/pipeline/delivery/deliverFromQueue.js';
import { deliveryIdOf } from '../../../../shared/storage/names.js';
import { HOUR_MS, MINUTE_MS } from '../../../../shared/util/time.js';
import { lacks, startNtfy } from '../../../support/channelServers.js';
import { still } from '../../../support/pictures.js';
import { serve } from '../../../support/servers.js';
import { refusal, startSmtpServer } from '../../../support/smtp.js';
import { createWebRig } from '../../../support/web.js';

const QUOTA = refusal(550, '5.4.5 Daily user sending limit exceeded.');

/** A mailbox and a webhook that can each be made to fail, and a queue that keeps to the rig's clock. */
async function site({ channels = '', rules = '', to = 'ana@example.org' } = {}) {
  const faults = {
    mail: (() => undefined) as (raw: Buffer) => Error | undefined,
    recipient: '',
    recipientCode: 451,
    hook: 200,
    password: 'right',
  };
  const [loginsMs, hookTriesMs] = [[] as number[], [] as number[]];
  const [mails, posts] = [
    [] as (Awaited<ReturnType<typeof PostalMime.parse>> & { envelope: string[] })[],
    [] as { type: string; text: string; data: { id: string } }[],
  ];
  const smtp = await startSmtpServer({
    onAuth: ({ password }, _, done) => {
      loginsMs.push(rig.clock.nowMs);
      if (password === faults.password) done(null, { user: 'ana' });
      else done(refusal(535, '5.7.8 Username and Password not accepted'));
    },
    onRcptTo: ({ address }, _, done) => done(address === faults.recipient ? refusal(faults.recipientCode) : null),
    onData: (stream, { envelope }, done) =>
      void buffer(stream).then(async (raw) => {
        const fault = faults.mail(raw);
        if (!fault)
          mails.push({ ...(await PostalMime.parse(raw)), envelope: envelope.rcptTo.map(({ address }) => address) });
        done(fault);
      }),
  });
  onTestFinished(smtp.close);
  const hook = await serve((request, response) => {
    void json(request).then((body) => {
      hookTriesMs.push(rig.clock.nowMs);
      if (faults.hook === 200) posts.push(body as never);
      response.writeHead(faults.hook).end();
    });
  });
  const rig = await createWebRig({
    yaml: `channels: { hook: { webhook: "${hook}" }, ${channels} }\n${rules && `rules: ${rules}`}`,
    settings: { WATCHPOST_SMTP_URL: `smtp://ana:right@127.0.0.1:${smtp.port}`, WATCHPOST_EMAIL_TO: to },
  });
  const queue = new Set<{ body: unknown; atMs: number }>();
  rig.store.deliveries.add = (body, delayMs = 0) => {
    const message = { body, atMs: rig.clock.nowMs + delayMs };
    queue.add(message);
    return Promise.resolve({ withdraw: () => Promise.resolve(void queue.delete(message)) });
  };
  /** Hands over what falls due, `atOnce` at a time and every `stepMs`. */
  async function wait(forMs: number, { stepMs = MINUTE_MS, atOnce = 1 } = {}) {
    for (const untilMs = rig.clock.nowMs + forMs; ; rig.clock.nowMs = Math.min(untilMs, rig.clock.nowMs + stepMs)) {
      for (let due; (due = [...queue].filter(({ atMs }) => atMs <= rig.clock.nowMs)).length > 0;)
        await pMap(due, (message) => (queue.delete(message), deliverFromQueue(rig.context, message.body)), {
          concurrency: atOnce,
        });
      if (rig.clock.nowMs === untilMs) return;
    }
  }
  const notices = () => posts.filter(({ type }) => type === 'notice').map(({ text }) => text);
  const stateOf = async (id: string) => (await rig.store.readReceipt(deliveryIdOf(id, 'email')))!.value.state;
  /** Unlike `visit`, this leaves the clock as it is. */
  const come = (camera: string) => rig.upload(`${camera}/a.jpg`, still(['person', 2, 3]));
  return { ...rig, come, faults, mails, posts, wait, notices, stateOf, loginsMs, hookTriesMs };
}

describe('a failing channel is reported on another', () => {
  it.each([
    ['a refusal', refusal(554, 'Blocked'), 0, /^An alert could not be sent to email\n.*Blocked[^]*A person at drive/],
    ['a quota', QUOTA, 0, /^Channel email is failing\n.*5\.4\.5/],
    ['ten minutes of retries', refusal(451, 'Busy'), 10, /^Channel email is failing\n.*Busy/],
  ])('after %s, and at most once an hour', async (_, fault, silentMinutes, wording) => {
    const { faults, visit, wait, notices, clock } = await site();
    faults.mail = () => fault;
    await visit();
    if (silentMinutes > 0) await wait(silentMinutes * MINUTE_MS - 1, { stepMs: 5000 });
    expect(notices()).toEqual([]);
    await wait(silentMinutes > 0 ? MINUTE_MS : 0);
    expect(notices()).toEqual([expect.stringMatching(wording)]);

    for (const untilMs = clock.nowMs + 45 * MINUTE_MS; clock.nowMs < untilMs;) await visit().then(() => wait(0));
    expect(notices()).toHaveLength(1);
    await visit()
      .then(() => visit())
      .then(() => wait(MINUTE_MS));
    expect(notices()).toHaveLength(2);
  });

  it('by email if it is no email, and two that fail do not report each other for ever', async () => {
    const { faults, visit, wait, mails, log } = await site();
    faults.hook = 400;
    await visit().then(() => wait(0));
    expect(mails.map(({ subject }) => subject)).toEqual([
      'A person at drive, 21:14',
      'An alert could not be sent to hook',
    ]);
    faults.mail = () => refusal(554);
    await wait(2 * HOUR_MS)
      .then(() => visit())
      .then(() => wait(5 * HOUR_MS));
    expect(log.text().match(/Could not send "An alert could not/g)).toHaveLength(2);
  });

  it.each([554, 451])('on a third, once, if the email that should tell of it meets a %i', async (code) => {
    const third: { text: string }[] = [];
    const url = await serve((request, response) => {
      void json(request).then((body) => response.end(String(third.push(body as never))));
    });
    const { faults, visit, wait } = await site({
      channels: `third: { webhook: "${url}" }`,
      rules: '[{ labels: [person], notify: [hook] }]',
    });
    [faults.hook, faults.mail] = [400, () => refusal(code)];
    await visit().then(() => wait(3 * HOUR_MS, { stepMs: 15 * MINUTE_MS }));
    expect(third).toMatchObject([{ text: expect.stringMatching(/^An alert could not be sent to hook\n/) }]);
  });
});

describe('when a mailbox comes back after hours', () => {
  it.each([
    [2, 1, 2],
    [12, 16, 30],
    [30, 4, 3],
  ])(
    '%i alerts that waited go as one email, %i taken at once after %i hours, and a webhook gets each',
    async (count, atOnce, hours) => {
      const { faults, visit, wait, mails, posts, stateOf } = await site();
      [faults.mail, faults.hook] = [() => QUOTA, hours < 5 ? 503 : 200];
      const ids = [];
      for (let nth = 0; nth < count; nth++) ids.push((await visit(`camera${nth}`)).id);
      await wait(hours * HOUR_MS, { stepMs: (hours * HOUR_MS) / 6, atOnce });
      [faults.mail, faults.hook] = [() => undefined, 200];
      await wait(2 * HOUR_MS, { stepMs: 20 * MINUTE_MS, atOnce });

      expect(mails).toMatchObject([
        { subject: expect.stringMatching(/^\d+ (alerts|messages) from while email was failing/) },
      ]);
      expect(mails[0]!.attachments).toHaveLength(count);
      for (const [nth, id] of ids.entries()) {
        expect(mails[0]!.html).toContain(`A person at camera${nth},`);
        expect([await stateOf(id), posts.filter(({ data }) => data.id === id).length]).toEqual(['sent', 1]);
      }
    },
  );

  it.each([552, 451])(
    'a new alert does not wait for those, and if only the one email meets a %i each goes by itself',
    async (code) => {
      const { faults, visit, wait, mails } = await site();
      faults.mail = () => QUOTA;
      for (const camera of ['a', 'b', 'c']) await visit(camera);
      await wait(HOUR_MS, { stepMs: 30 * MINUTE_MS });
      faults.mail = (raw) => (raw.includes('from while email') ? refusal(code, 'Too large') : undefined);
      await visit('d');
      expect(mails).toHaveLength(1);
      await wait(2 * HOUR_MS, { stepMs: 10 * MINUTE_MS });
      expect(mails.map(({ subject }) => /at (\w),/.exec(subject!)![1]).sort()).toEqual(['a', 'b', 'c', 'd']);
    },
  );
});

describe('a refused login', () => {
  const mostIn = (timesMs: number[], spanMs: number) =>
    Math.max(...timesMs.map((fromMs) => timesMs.filter((ms) => ms >= fromMs && ms < fromMs + spanMs).length));

  it.each([
    [1, 1, 50],
    [6, 16, 2],
  ])('loses none of %i emails, taken %i at once, if it is mended after %i hours', async (count, atOnce, hours) => {
    const { faults, come, wait, mails, notices, loginsMs } = await site({
      channels: 'ben: { email: [ben@example.org] }',
    });
    faults.password = 'changed';
    for (let nth = 0; nth < count; nth++) {
      await come(`camera${nth}`);
      await wait(20_000, { stepMs: 5000, atOnce });
    }
    expect(notices()).toContainEqual(expect.stringMatching(/^Channel email is failing\n.*Check the login/));
    await wait(20 * MINUTE_MS, { atOnce });
    await wait(hours * HOUR_MS, { stepMs: (hours * HOUR_MS) / 12, atOnce });
    expect(mostIn(loginsMs, 10 * MINUTE_MS)).toBeLessThan(5);
    expect(mostIn(loginsMs, HOUR_MS)).toBeLessThan(9);

    faults.password = 'right';
    await wait(2 * HOUR_MS, { stepMs: 20 * MINUTE_MS, atOnce });
    for (const to of ['ana@example.org', 'ben@example.org']) {
      const html = mails.flatMap((mail) => (mail.envelope.includes(to) ? mail.html : [])).join();
      for (let nth = 0; nth < count; nth++) expect(html).toContain(`at camera${nth}`);
    }
  });

  it.each([401, 403])('that a webhook answers with %i is spared too, and each alert then goes once', async (status) => {
    const { faults, come, wait, posts, hookTriesMs } = await site();
    faults.hook = status;
    await Promise.all([1, 2].map((nth) => come(`camera${nth}`)));
    for (const nth of [3, 4, 5]) await come(`camera${nth}`);
    await wait(30 * MINUTE_MS, { stepMs: 30_000, atOnce: 16 });
    expect(mostIn(hookTriesMs, 10 * MINUTE_MS)).toBeLessThan(5);
    faults.hook = 200;
    await wait(HOUR_MS, { stepMs: 20 * MINUTE_MS, atOnce: 16 });
    expect(posts.filter(({ type }) => type === 'alert')).toHaveLength(5);
  });

  it('holds up no new alert while only one message has met it', async () => {
    const { faults, visit, wait, posts } = await site();
    faults.hook = 403;
    await visit().then(() => wait(5 * MINUTE_MS, { stepMs: 20_000 }));
    faults.hook = 200;
    await visit('porch');
    expect(posts).toMatchObject([{ text: expect.stringContaining('at porch') }]);
  });
});

it('a recipient who is refused for good is reported, though the others got the email', async () => {
  const { faults, visit, wait, mails, notices } = await site({ to: 'ana@example.org, ben@example.org' });
  [faults.recipient, faults.recipientCode] = ['ben@example.org', 550];
  await visit().then(() => wait(0));
  expect([mails.length, notices()]).toEqual([1, [expect.stringContaining('It did not go to ben@example.org')]]);
});

it('an email that has met a quota outlasts a day, whatever fails then, and a damaged note on its channel', async () => {
  const { faults, visit, wait, mails, account } = await site();
  faults.mail = () => QUOTA;
  await visit().then(() => wait(30 * HOUR_MS, { stepMs: 10 * HOUR_MS }));
  faults.mail = () => refusal(451);
  await wait(HOUR_MS, { stepMs: HOUR_MS });
  const config = account.container('config');
  for (const { name } of (await config.list({ prefix: 'channels/' })).items)
    await config.write(name, Buffer.from('{'), 'text/plain');
  faults.mail = () => undefined;
  await wait(HOUR_MS, { stepMs: HOUR_MS });
  expect(mails.map(({ subject }) => subject).sort()).toEqual([
    expect.stringContaining('A person at drive'),
    'A stored record was damaged',
  ]);
});

it('a recipient who is put off gets the email later, and nobody gets it twice', async () => {
  const { faults, visit, wait, mails } = await site({ to: 'ana@example.org, Ben@example.org, cy@example.org' });
  faults.recipient = 'Ben@example.org';
  await visit().then(() => wait(5 * MINUTE_MS));
  faults.recipient = '';
  await wait(10 * MINUTE_MS);
  expect(mails.map(({ envelope }) => envelope)).toEqual([['ana@example.org', 'cy@example.org'], ['Ben@example.org']]);
  expect(mails[1]).toMatchObject({ messageId: mails[0]!.messageId, to: mails[0]!.to });
});

it('a recipient whose mailbox was full for hours gets one email, and the others nothing more', async () => {
  const { faults, visit, wait, mails } = await site({ to: 'ana@example.org, ben@example.org' });
  [faults.recipient, faults.recipientCode] = ['ben@example.org', 452];
  for (const camera of ['a', 'b', 'c']) await visit(camera);
  await wait(3 * HOUR_MS, { stepMs: 30 * MINUTE_MS });
  faults.recipient = '';
  await wait(2 * HOUR_MS, { stepMs: 20 * MINUTE_MS });
  expect(mails).toMatchObject([
    ...Array(3).fill({ envelope: ['ana@example.org'] }),
    { envelope: ['ben@example.org'], subject: '3 alerts from while email was failing' },
  ]);
});

it('a recipient who is refused for good is reported, though the email waited and went with others', async () => {
  const { faults, visit, wait, notices } = await site({ to: 'ana@example.org, ben@example.org' });
  faults.mail = () => QUOTA;
  for (const camera of ['a', 'b']) await visit(camera);
  await wait(HOUR_MS, { stepMs: 30 * MINUTE_MS });
  [faults.mail, faults.recipient, faults.recipientCode] = [() => undefined, 'ben@example.org', 550];
  await wait(2 * HOUR_MS, { stepMs: 2 * HOUR_MS });
  expect(notices().at(-1)).toContain('It did not go to ben@example.org');
});

it.skipIf(lacks('ntfy'))(
  'a server that refuses pictures is offered only one, and its quota is named at once (needs ntfy)',
  async () => {
    const ntfy = await startNtfy({ takesPictures: false, flags: ['--visitor-message-daily-limit', '5'] });
    const { visit, wait, mails } = await site({ channels: `phone: { ntfy: "${ntfy.topic}" }` });
    for (let count = 0; count < 4; count++) await visit();
    expect(await ntfy.messages()).toMatchObject(
      Array(4).fill({ attachment: { url: expect.stringContaining('watchpost.example') } }),
    );
    await visit().then(() => wait(0));
    expect(mails.at(-1)).toMatchObject({
      subject: 'Channel phone is failing',
      text: expect.stringContaining('daily message quota reached'),
    });
  },
);
