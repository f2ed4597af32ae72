import { expect, it, onTestFinished } from 'vitest';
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
    result: expect.any(Error),
    logins: [],
  });
  expect((await sendTo(['ana@example.org'])).logins).toEqual(['ana']);
});
