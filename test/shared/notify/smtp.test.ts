import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { MAIL_PROVIDERS } from '../../../shared/config/mailProviders.js';
import { packagePath } from '../../../shared/util/files.js';
import { sendThrough } from '../../support/channels.js';
import { refusal, startSmtpServer } from '../../support/smtp.js';

/** Each recipient is refused with the status that it is named after. */
async function sendTo(email: string[], host = '127.0.0.1', scheme = 'smtp') {
  const logins: unknown[] = [];
  const server = await startSmtpServer({
    onAuth: ({ username }, _, done) => done(null, { user: logins.push(username) }),
    onRcptTo: ({ address }, _, done) => done(parseInt(address) ? refusal(parseInt(address)) : null),
  });
  onTestFinished(server.close);
  const environment = {
    WATCHPOST_SMTP_URL: `${scheme}://ana:secret@${host}:${server.port}?ignoreTLS=true`,
    WATCHPOST_EMAIL_FROM: 'a@example.org',
  };
  return { result: await sendThrough({ email }, { environment }).catch((error: unknown) => error), logins };
}

it.each([
  [['451@example.org'], { retry: {} }],
  [['550@example.org'], { retry: false, message: expect.stringContaining('550') }],
  [['ana@example.org', '451@example.org'], { retry: {} }],
  [['451@example.org', '550@example.org', '452@example.org'], { retry: {} }],
  [['ana@example.org', '550@example.org'], { remark: expect.stringContaining('It did not go to 550@example.org') }],
])('mail to %j ends in %j', async (to, outcome) => {
  const { result } = await sendTo(to);
  expect(result).toMatchObject(outcome);
  expect(Boolean((result as { retry?: unknown }).retry)).toBe(to.at(-1)!.startsWith('4'));
});

it('a login does not travel without TLS, except to loopback', async () => {
  // This address leads to loopback, and is not taken for it.
  expect(await sendTo(['ana@example.org'], '[::ffff:127.0.0.1]')).toMatchObject({
    result: { retry: false, message: expect.stringContaining('no TLS') },
    logins: [],
  });
  expect(await sendTo(['ana@example.org'], '127.0.0.1', 'smtps')).toMatchObject({
    result: { message: expect.stringMatching(/^(?!.*SSL).*write smtp:\/\//) },
    logins: [],
  });
  expect((await sendTo(['ana@example.org'])).logins).toEqual(['ana']);
});

it.each([
  [550, '5.4.5 Daily user sending limit exceeded.', { retry: { isQuota: true } }],
  [552, '5.2.2 The mailbox is full', { retry: { isQuota: true } }],
  [554, '5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException', { retry: { isQuota: true } }],
  [552, '5.2.2 Mailbox size limit exceeded', { retry: { isQuota: true } }],
  [552, 'Mailbox size limit exceeded', { retry: { isQuota: true } }],
  [550, '<sizemore@example.org> is over quota', { retry: { isQuota: true } }],
  [550, 'Domain example.org has exceeded the max emails per hour (60/60) allowed.', { retry: { isQuota: true } }],
  [554, '5.7.1 Data command rejected: limit of 400 rcpts per 24 hours reached', { retry: { isQuota: true } }],
  [554, '5.7.1 Data command rejected: only 10 messages per day', { retry: { isQuota: true } }],
  [550, 'sorry, too many emails (#5.7.1)', { retry: { isQuota: true } }],
  [550, `${'Sorry. '.repeat(50)}Daily limit reached`, { retry: { isQuota: true } }],
  [550, '5.1.1 <quota@example.org>: no such user', { retry: false }],
  [552, 'Message size exceeds the message limit', { retry: false }],
  [550, '4.7.0 Try again later', { retry: {} }],
  [552, '5.3.4 Message size limit exceeded', { retry: false }],
  [550, '5.7.1 Blocked at 10.4.5.1', { retry: false }],
  [
    535,
    '5.7.139 Basic authentication is disabled',
    { retry: { isLogin: true }, message: expect.stringMatching(/^(?!.*app password).*takes no password/) },
  ],
  [535, '5.7.8 Wrong login', { retry: { isLogin: true }, message: expect.stringContaining('app password') }],
  [530, '5.7.0 Authentication Required', { retry: { isLogin: true } }],
])('%i %s ends in %j', async (code, text, outcome) => {
  const server = await startSmtpServer({
    onAuth: (_, __, done) => (code === 535 ? done(refusal(code, text)) : done(null, { user: 'ana' })),
    onData: (stream, _, done) => void stream.resume().on('end', () => done(refusal(code, text))),
  });
  onTestFinished(server.close);
  const environment = {
    WATCHPOST_SMTP_URL: `smtp://ana:secret@127.0.0.1:${server.port}`,
    WATCHPOST_EMAIL_FROM: 'a@example.org',
  };
  const error = (await sendThrough({ email: 'ana@example.org' }, { environment }).catch(
    (caught: unknown) => caught,
  )) as { retry?: unknown };
  expect([error, Boolean(error.retry)]).toMatchObject([outcome, Boolean(outcome.retry)]);
});

it('the manual lists the providers that init knows', () => {
  const manual = readFileSync(packagePath('docs', 'channels.md'), 'utf8');
  for (const { host, port, takesNoPassword } of MAIL_PROVIDERS)
    if (!takesNoPassword) expect(manual).toContain(`${host}:${port}`);
});
