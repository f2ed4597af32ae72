import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../shared/util/files.js';
import { callCli, startCli } from '../support/cli.js';
import { isSigned, LOGIN, mockCamera, ok, unauthorised } from '../support/mockCamera.js';
import { colourModel } from '../support/models.js';
import { still } from '../support/pictures.js';
import { succeeds } from '../support/programs.js';
import { scratch } from '../support/scratch.js';
import { serve } from '../support/servers.js';
import { startSmtpServer } from '../support/smtp.js';

const visitor = await still(['person', 4, 4]);

/** Runs init in a terminal, and gives each answer when its question has come. */
async function answerInit(cwd: string, answers: [question: string, answer: string][]) {
  const command = `"${process.execPath}" "${packagePath('dist/cli/main.js')}" init`;
  const child = spawn('script', ['--quiet', '--return', '--command', command, '/dev/null'], {
    cwd,
    env: { PATH: process.env.PATH },
  });
  onTestFinished(() => void child.kill());
  const ended = once(child, 'close');
  let [screen, readTo] = ['', 0];
  child.stdout.on('data', (chunk) => (screen += String(chunk)));
  for (const [question, answer] of answers) {
    await expect.poll(() => screen.slice(readTo)).toContain(question);
    readTo = screen.length;
    child.stdin.write(`${answer}\r`);
  }
  return { code: (await ended)[0], screen };
}

it.skipIf(!succeeds('script', '--version'))(
  "init and run take a camera to an alert (needs util-linux's script)",
  async () => {
    const { host } = await mockCamera((request) =>
      isSigned(request, 'n') ? ok(visitor) : unauthorised('Digest realm="cam", nonce="n", qop="auth"'),
    );
    const titles: string[] = [];
    const ntfy = await serve((request, response) => {
      titles.push(String(request.resume().headers['x-title']));
      response.end('{}');
    });
    const cwd = scratch({ 'colour.onnx': colourModel() });
    const { code, screen } = await answerInit(cwd, [
      ["The camera's address", host],
      ['Its make', 'Hikvision'],
      ['A name for it', 'Front Door'],
      ['Its username', ''],
      ['Its password', 'hunter2'],
      ['Try again?', ''],
      [`[${host}]`, ''],
      ['[hikvision]', ''],
      ['[Front Door]', ''],
      ['[admin]', ''],
      ['Its password', LOGIN.password],
      ['Where alerts go', 'nowhere'],
      ['Expected an email address', `${ntfy}/home`],
      ['Open the review page', ''],
    ]);
    expect([code, titles]).toEqual([0, ['Test from Watchpost']]);
    expect(screen).toContain('refused the login');
    expect(screen + readFileSync(join(cwd, 'watchpost.yaml'), 'utf8')).not.toContain(LOGIN.password);
    expect(readFileSync(join(cwd, 'watchpost.yaml'), 'utf8').match(/cameras:|channels:/g)).toEqual([
      'cameras:',
      'channels:',
    ]);
    expect(readFileSync(join(cwd, '.watchpost/Front Door.jpg'))).toEqual(visitor);

    const options = { cwd, env: { WATCHPOST_MODEL: 'colour.onnx' } };
    const run = await startCli(['run', '--port', '0'], options);
    await expect.poll(() => titles[1]).toMatch(/^A person at Front Door/);
    expect(run.output.stderr).toContain('Capturing from Front Door.');
    expect(run.output.stderr).not.toContain('Warning');
    expect((await callCli(['snapshot', 'Front Door'], options)).code).toBe(0);
    expect(readdirSync(cwd)).toContainEqual(expect.stringMatching(/^Front Door-\d{8}T.*\.jpg$/));
  },
);

it.skipIf(!succeeds('script', '--version'))(
  "init asks for a mailbox part by part, and adds a camera when run again (needs util-linux's script)",
  async () => {
    const logins: unknown[] = [];
    const smtp = await startSmtpServer({
      allowInsecureAuth: true,
      onAuth({ username, password }, _, done) {
        logins.push({ username, password });
        done(null, { user: username });
      },
      onData: (stream, _, done) => stream.on('end', () => done()).resume(),
    });
    onTestFinished(() => smtp.close());
    const { url } = await mockCamera(() => ok(visitor));
    const cwd = scratch();
    const camera = (name: string): [string, string][] => [
      ["The camera's address", `${url}/still.jpg`],
      ['A name for it', name],
    ];
    const first = await answerInit(cwd, [
      ...camera('front door'),
      ['Its username', ''],
      ['Its password', 'one'],
      ['Where alerts go', 'ana@hotmail.com'],
      ['The mail server', 'smtp-mail.outlook.com'],
      ['The mail server', '127.0.0.1'],
      ['Its port', String(smtp.port)],
      ["The mailbox's username", 'ana@home'],
      ['Its password', LOGIN.password],
      ['The address that sends them', ''],
      ['Open the review page', 'yes'],
    ]);
    expect([first.code, logins]).toEqual([0, [{ username: 'ana@home', password: LOGIN.password }]]);
    expect(first.screen).toContain('ana@home');
    expect(first.screen.match(/take no password/g)).toHaveLength(2);
    expect(first.screen).not.toContain(LOGIN.password);
    const before = readFileSync(join(cwd, 'watchpost.yaml'), 'utf8');

    const second = await answerInit(cwd, [
      ...camera('Front Door'),
      ['no other camera has', 'front-door'],
      ['Its username', ''],
      ['Its password', 'two'],
    ]);
    expect(second.code).toBe(0);
    const after = readFileSync(join(cwd, 'watchpost.yaml'), 'utf8');
    expect(after.replace(/ {2}front-door:\n( {4}.*\n)+/, '')).toBe(before);
    expect(after).toContain('${FRONT_DOOR_PASSWORD_2}');
    expect(readFileSync(join(cwd, '.env'), 'utf8')).toMatch(
      /FRONT_DOOR_PASSWORD='one'.*WATCHPOST_LISTEN='0.0.0.0'.*_2='two'/s,
    );
  },
);
