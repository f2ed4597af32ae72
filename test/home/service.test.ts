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

it.skipIf(!succeeds('systemd-analyze', '--version')).each(['plain', ODD_NAME])(
  'systemd finds no fault in the unit for a folder called %s (needs systemd-analyze)',
  async (name) => {
    const folder = scratch({ [`${name}/a`]: '' });
    writeFileSync(join(folder, 'watchpost.service'), (await runCli(['service'], { cwd: join(folder, name) })).stdout);
    const { status, stderr } = spawnSync('systemd-analyze', ['verify', join(folder, 'watchpost.service')], {
      encoding: 'utf8',
    });
    expect([status, stderr.split('\n').filter((line) => line.includes('watchpost'))]).toEqual([0, []]);
  },
);
