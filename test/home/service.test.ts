import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { succeeds } from '../support/programs.js';
import { scratch } from '../support/scratch.js';

const ODD_NAME = 'my 100% $HOME "cameras"';

it('prints a unit for this folder, this user and these options, and says how to install it', async () => {
  const cwd = join(scratch({ [`${ODD_NAME}/a`]: '' }), ODD_NAME);
  const { stdout, stderr } = await runCli(['service', '--listen', '::', '--data', 'a $b'], { cwd });
  expect(stdout).toContain(`User=${userInfo().username}\nWorkingDirectory=${cwd.replace('%', '%%')}\n`);
  expect(stdout).toMatch(/^ExecStart=\S+ \S+main\.js run --listen "\[::]:7070" --data "a \$\$b"$/m);
  expect(stdout).toMatch(/^Restart=always$/m);
  expect(stderr).toContain('sudo systemctl enable --now watchpost');
});

it('gives the service the ffmpeg and the model cache that this shell has', async () => {
  const [tools, cache] = [scratch({ ffmpeg: '' }), scratch()];
  const env = { PATH: `${scratch()}:${tools}:/usr/bin`, WATCHPOST_MODELS_DIR: undefined, XDG_CACHE_HOME: cache };
  const moved = (await runCli(['service'], { env })).stdout;
  expect(moved).toMatch(new RegExp(`^Environment=.* PATH=${tools}:\\S+ XDG_CACHE_HOME=${cache}$`, 'm'));
  expect(moved).toMatch(new RegExp(`^ReadWritePaths=.* -${cache}/watchpost/models$`, 'm'));
  const named = (await runCli(['service'], { env: { WATCHPOST_MODELS_DIR: '/srv/my models' } })).stdout;
  expect(named).toMatch(/^Environment=.* "WATCHPOST_MODELS_DIR=\/srv\/my models"$/m);
  expect(named).toMatch(/^ReadWritePaths=.* "-\/srv\/my models"$/m);
});

it.skipIf(!succeeds('getent', 'passwd', 'root'))(
  "under sudo, names its user's model cache (needs getent)",
  async () => {
    const { username, homedir } = userInfo();
    const env = { SUDO_USER: username, HOME: scratch(), WATCHPOST_MODELS_DIR: undefined };
    expect((await runCli(['service'], { env })).stdout).toContain(` -${join(homedir, '.cache/watchpost/models')}\n`);
  },
);

it.each([
  [true, ['--port', '80'], {}],
  [true, ['--listen', '0.0.0.0:443'], {}],
  [true, [], { '.env': 'WATCHPOST_LISTEN=0.0.0.0:80' }],
  [true, [], { 'watchpost.yaml': 'listen: { ftp: 21 }' }],
  [true, [], { 'watchpost.yaml': 'listen: { ftp: 2121, smtp: 25 }' }],
  [false, ['--port', '0'], { 'watchpost.yaml': 'listen: { ftp: 1024 }' }],
])('allows ports under 1024 (%s) for %j and %j', async (isAllowed, flags, files) => {
  const { stdout } = await runCli(['service', ...flags], { cwd: scratch(files) });
  expect(stdout).toContain('[Service]');
  expect(stdout.includes('\nAmbientCapabilities=CAP_NET_BIND_SERVICE\n')).toBe(isAllowed);
});

it.skipIf(!succeeds('systemd-analyze', '--version')).each(['plain', ODD_NAME])(
  'systemd finds no fault in the unit for a folder called %s (needs systemd-analyze)',
  async (name) => {
    const folder = scratch({ [`${name}/a`]: '' });
    writeFileSync(
      join(folder, 'watchpost.service'),
      (await runCli(['service', '--port', '80'], { cwd: join(folder, name) })).stdout,
    );
    const { status, stderr } = spawnSync('systemd-analyze', ['verify', join(folder, 'watchpost.service')], {
      encoding: 'utf8',
    });
    expect([status, stderr.split('\n').filter((line) => line.includes('watchpost'))]).toEqual([0, []]);
  },
);
