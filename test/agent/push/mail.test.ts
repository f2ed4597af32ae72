import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { certificate } from '../../support/certificate.js';
import { join } from '../../support/mockCamera.js';
import { still } from '../../support/pictures.js';
import { findProgram } from '../../support/programs.js';
import { mailOf, part, pushSite, rawClient } from '../../support/pushSite.js';

const [one, two] = await Promise.all([still(['person', 1, 1]), still(['person', 7, 7])]);
const mail = mailOf([part('image/jpeg', one)]);

/** Uuencoding is base64 with another alphabet, and a length before each line. */
function uuencode(bytes: Buffer) {
  const alphabet = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
  const signOf = (value: number) => (value > 0 ? String.fromCharCode(32 + value) : '`');
  let text = 'begin 644 snap.jpg\r\n';
  for (let at = 0; at < bytes.length; at += 45) {
    const line = bytes.subarray(at, at + 45);
    text += `${signOf(line.length)}${line.toString('base64').replace(/./g, (sign) => signOf(alphabet.indexOf(sign)))}\r\n`;
  }
  return `${text}\`\r\nend\r\n`;
}

const ODD_MAILS = {
  uuencoded: `Subject: Motion\r\n\r\nAlarm\r\n${uuencode(one)}`,
  'typed as text': mailOf([part('text/plain', one).replace('Content-Disposition: attachment\r\n', '')]),
  'the whole body': `Content-Transfer-Encoding: base64\r\n\r\n${one.toString('base64')}`,
  unencoded: join(
    'Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\nContent-Type: image/jpeg\r\n\r\n',
    one,
    '\r\n--b--',
  ),
  'in lines that end in a space': mailOf([part('image/jpeg', one).replace(/(?<=[\w+/]{76})\r/g, ' \r')]),
  'encoded a block at a time': `Subject: Motion\r\n\r\n${[one.subarray(0, 1000), one.subarray(1000)].map((block) => block.toString('base64')).join('\r\n')}`,
  'under another boundary': mail.replace('boundary=b', 'boundary=c'),
  'within HTML': `Content-Type: text/html\r\n\r\n<img src="data:image/jpeg;base64,${one.toString('base64')}">`,
};

describe("a camera's email", () => {
  it.each(Object.entries(ODD_MAILS))('gives its picture when that is %s', async (_, message) => {
    const { sendMail, pictures, log } = await pushSite();
    expect([await sendMail(message), pictures(), log.lines]).toEqual(['250', [one], []]);
  });

  it("goes to a recorder's channel by its attachment's name, its subject or its body", async () => {
    const channels = { drive: '*D1*', garden: '*channel 2*' };
    const cameras = Object.entries(channels).map(
      ([name, match]) => `${name}: { push: { username: nvr, password: pw, match: "${match}" } }`,
    );
    const { sendMail, kept, log } = await pushSite({ cameras: cameras.join() });
    const body = '--b\r\nContent-Type: text/plain\r\n\r\nEvent: motion\r\nChannel 2\r\nEnd\r\n';
    for (const message of [
      mailOf([part('image/jpeg', one, 'D1-1.jpg'), part('image/jpeg', two, 'channel 2.jpg')]),
      mailOf([part('image/jpeg', one)], '=?UTF-8?Q?Motion_on_D1?='),
      mailOf([body, part('image/jpeg', one)]),
      mailOf([part('image/jpeg', one)], 'Motion on D3'),
    ])
      await sendMail(message, 'nvr:pw');
    expect(kept.map(({ camera }) => camera)).toEqual(['drive', 'garden', 'drive', 'garden']);
    expect(log.lines).toEqual([expect.stringContaining('"Motion on D3" matches no camera')]);
  });

  it.each([
    ['typed as text', 'text/plain; name="D1.jpg"\r\nContent-Transfer-Encoding: base64', one.toString('base64')],
    ['not said to be encoded', 'image/jpeg; name=D1.jpg', one.toString('base64')],
    ['unencoded', 'image/jpeg; name="D1.jpg"', one],
  ])("goes by its attachment's name when that is %s", async (_, type, body) => {
    const { sendMail, pictures, log } = await pushSite({ cameras: 'door: { push: { password: pw, match: D1.jpg } }' });
    await sendMail(
      join(`Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\nContent-Type: ${type}\r\n\r\n`, body, '\r\n--b--'),
    );
    expect([pictures(), log.lines]).toEqual([[one], []]);
  });

  it('is reported if an attachment beside its picture is of no known kind', async () => {
    const { sendMail, pictures, log } = await pushSite();
    await sendMail(mailOf([part('image/jpeg', one), part('video/x-own', Buffer.from('HXVS and so on'), 'a.264')]));
    expect([pictures(), log.lines]).toEqual([[one], [expect.stringContaining('door: a.264 is neither')]]);
  });

  it.each([
    ['a bare line feed and a dot', '\n.\n', []],
    ['no dot', 'QUIT\r\n', [expect.stringContaining('door: It hung up before the end')]],
  ])('gives its picture when it ends with %s', async (_, end, lines) => {
    const { rawMail, pictures, log } = await pushSite();
    const client = await rawMail();
    await client.ask('DATA');
    client.socket.end(mail + end);
    await client.hear();
    expect([pictures(), log.lines]).toEqual([[one], lines]);
  });

  it.each(['\0', '\r\n'])('may log in with %j after its name and its password', async (end) => {
    const client = rawClient((await pushSite()).smtpPort);
    await client.hear();
    await client.ask(`AUTH LOGIN ${btoa(`door${end}`)}`);
    expect(await client.ask(btoa(`pw${end}`))).toMatch(/^235/);
  });

  it.each([
    ['EHLO camera', /camera door: It left before logging in.*TLS/],
    ['AUTH CRAM-MD5', /camera door: .*choose LOGIN or PLAIN/],
  ])('that gives up after %s is reported', async (line, text) => {
    const { smtpPort, log } = await pushSite();
    const client = rawClient(smtpPort);
    await client.hear();
    await client.ask(line);
    client.socket.end();
    await expect.poll(() => log.lines).toEqual([expect.stringMatching(text)]);
  });

  it('is reported once if it has no picture, is too large, or comes with no login', async () => {
    const { sendMail, smtpPort, log } = await pushSite();
    expect([
      await sendMail('Subject: 1\r\n\r\nA'),
      await sendMail('Subject: 2\r\n\r\nB'),
      await sendMail(Buffer.alloc(20_000_001, 'a')),
    ]).toEqual(['250', '250', '552']);
    for (let count = 0; count < 2; count++) {
      const client = rawClient(smtpPort);
      await client.hear();
      expect([await client.ask('MAIL FROM:<a@example.org>'), await client.ask('QUIT'), await client.hear()]).toEqual([
        '530 Log in first.',
        '221 Goodbye.',
        '',
      ]);
    }
    expect(log.lines).toEqual([
      expect.stringMatching(/Camera door: An email had no picture.*attach a picture/),
      expect.stringMatching(/Camera door: An email over the limit of 20/),
      expect.stringMatching(/camera door: It tried to send without a login/),
    ]);
  });

  it.each(['\r\n', '\n'])(
    'is taken from firmware that waits for no answer, and ends its lines with %j',
    async (end) => {
      const { smtpPort, pictures } = await pushSite();
      const client = rawClient(smtpPort);
      const lines = [
        'EHLO',
        'auth login',
        btoa('door'),
        btoa('pw'),
        'MAIL FROM: Front door',
        'RCPT TO:owner',
        'RCPT TO:<>',
        'DATA',
        `${mail}.`,
        '',
        'QUIT',
        '',
      ];
      client.socket.end(lines.join('\r\n').replaceAll('\r\n', end));
      const codes = [];
      for (let answer; (answer = await client.hear());) codes.push(Number(answer.slice(0, 3)));
      expect([codes, pictures()]).toEqual([[220, 250, 334, 334, 235, 250, 250, 250, 354, 250, 221], [one]]);
    },
  );

  it('gets three wrong logins on a connection, as FTP does', async () => {
    const client = rawClient((await pushSite()).smtpPort);
    await client.hear();
    const answers = [];
    for (let count = 0; count < 4; count++)
      answers.push((await client.ask(`AUTH PLAIN ${btoa('\0door\0no')}`)).slice(0, 3));
    expect(answers).toEqual(['535', '535', '421', '']);
  });

  it.skipIf(!findProgram('curl')).each([true, false])(
    'may use STARTTLS only if that is configured: %s (needs curl)',
    async (isConfigured) => {
      const files = { 'one.eml': mail, 'both.pem': `${certificate.key}\n${certificate.cert}` };
      const site = await pushSite({ listen: isConfigured ? 'certificate: both.pem' : '', files });
      const send = (...flags: string[]) => site.mail('one.eml', '-u', 'door:pw', '--cacert', 'both.pem', ...flags);
      expect([await send('--ssl-reqd'), await send()]).toEqual([isConfigured, true]);
      expect(site.pictures()).toEqual(isConfigured ? [one, one] : [one]);
    },
  );

  it('may be damaged in any way without a crash, a hang or a file', async () => {
    const { sendMail, cwd, stateFolder, pictures } = await pushSite();
    const insertion = fc.oneof(
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      fc.constantFrom(
        '\r\n--b\r\n',
        '\r\n\r\n',
        '\r\nbegin 644 ../../escape\r\n',
        `; filename="${cwd}/escape"`,
        '=?x?B?',
        'Content-Type: message/rfc822\r\n\r\n'.repeat(300),
        'Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n'.repeat(300),
      ),
    );
    const edits = fc.array(fc.tuple(fc.oneof(fc.nat(200), fc.nat(9000)), fc.nat(60), insertion), { maxLength: 5 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(mail, ...Object.values(ODD_MAILS)), edits, async (whole, all) => {
        const damaged = all.reduce(
          (bytes, [at, count, added]) => join(bytes.subarray(0, at), added, bytes.subarray(at + count)),
          join(whole),
        );
        expect(await sendMail(damaged)).toBe('250');
      }),
    );
    await sendMail(mailOf([part('image/jpeg', two)]));
    expect([pictures().at(-1), readdirSync(cwd), readdirSync(stateFolder)]).toEqual([two, ['watchpost.yaml'], []]);
  });
});
