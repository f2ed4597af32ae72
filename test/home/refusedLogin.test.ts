import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { homeFolder, startRun } from '../support/home.js';
import { still } from '../support/pictures.js';
import { refusal, startSmtpServer } from '../support/smtp.js';

it('run sends what waited once its mail password is mended, and a restart before that costs no burst of logins', async () => {
  const [logins, mails] = [[] as unknown[], [] as string[]];
  const smtp = await startSmtpServer({
    onAuth: ({ password }, _, done) => {
      logins.push(password);
      // Servers are slow to refuse, so that sends overlap.
      if (password === 'right') done(null, { user: 'ana' });
      else setTimeout(() => done(refusal(535, '5.7.8 Not accepted')), 300);
    },
    onData: (stream, _, done) =>
      void text(stream)
        .then((raw) => mails.push(raw))
        .then(() => done()),
  });
  onTestFinished(smtp.close);
  const [cwd, cameras] = [homeFolder(), ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h']];
  const startWith = (password: string) =>
    startRun({
      cwd,
      env: {
        WATCHPOST_SMTP_URL: `smtp://ana:${password}@127.0.0.1:${smtp.port}`,
        WATCHPOST_EMAIL_FROM: 'ana@example.org',
        WATCHPOST_EMAIL_TO: 'ana@example.org',
      },
    });
  for (const password of ['mistyped', 'mistyped-again']) {
    const run = await startWith(password);
    if (password === 'mistyped')
      for (const camera of cameras) await run.store().inbox.add(`${camera}/a.jpg`, await still(['person', 4, 4]));
    await expect.poll(() => new Set(run.output.stderr.match(/Could not send "A person at \w/g)).size).toBe(8);
    await run.stop();
    expect(run.output.stderr).not.toContain('mistyped');
  }
  expect(logins.filter((password) => password === 'mistyped-again').length).toBeLessThan(5);

  await startWith('right');
  await expect.poll(() => mails.map((raw) => /^Subject: A person at (\w)/m.exec(raw)?.[1]).sort()).toEqual(cameras);
});
