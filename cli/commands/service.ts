import { realpathSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { systemdUnit } from '../../home/systemdUnit.js';
import { unique } from '../../shared/util/lists.js';
import { addStackOptions, type StackOptions } from '../dev/stackOptions.js';
import { loadProject } from '../loadProject.js';
import { terminal } from '../terminal.js';

export function addService(program: Command): void {
  addStackOptions(program.command('service'))
    .description('print a systemd unit that starts "run" in this folder at boot, with these options')
    .action(service);
}

async function service(options: StackOptions, command: Command): Promise<void> {
  const { modelsFolder } = await import('../../shared/vision/catalogue/modelFiles.js');
  const { configPath, settings } = await loadProject(options);
  const { listen, port, data, config, model } = options;
  const given = {
    listen: listen && `${listen.host.replace(/.*:.*/, '[$&]')}:${listen.port}`,
    port,
    data,
    config,
    model,
  };
  const flags = Object.entries(given)
    .filter(([name]) => command.getOptionValueSource(name) === 'cli')
    .flatMap(([name, value]) => [`--${name}`, String(value)]);
  const unit = systemdUnit({
    command: [process.execPath, realpathSync(process.argv[1] ?? ''), 'run', ...flags],
    folder: process.cwd(),
    user: process.env.SUDO_USER ?? userInfo().username,
    writable: [data, dirname(configPath), modelsFolder(settings.WATCHPOST_MODELS_DIR)].map((path) => resolve(path)),
    path: unique([dirname(process.execPath), '/usr/local/bin', '/usr/bin', '/bin']).join(':'),
  });
  process.stdout.write(unit);
  terminal.info(`
To install it, start "run" once by hand so that its model is fetched, stop it, and then (in a clone, with "npx" in front):
  watchpost service ${flags.map((flag) => `${flag} `).join('')}| sudo tee /etc/systemd/system/watchpost.service
  sudo systemctl enable --now watchpost
It reads its settings from local.settings.json and .env here, and not from your shell. Its log: journalctl -u watchpost`);
}
