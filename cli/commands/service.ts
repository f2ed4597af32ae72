import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { userInfo } from 'node:os';
import { delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { systemdUnit } from '../../home/systemdUnit.js';
import { unique } from '../../shared/util/lists.js';
import { addStackOptions, type StackOptions } from '../dev/stackOptions.js';
import { loadProject } from '../loadProject.js';
import { terminal } from '../terminal.js';

const USUAL_PATH = ['/usr/local/bin', '/usr/bin', '/bin'];

export function addService(program: Command): void {
  addStackOptions(program.command('service'))
    .description('print a systemd unit that starts "run" in this folder at boot, with these options')
    .action(service);
}

/** Under sudo this process has root's cache, but the service will have that of the user who called sudo. */
function modelsOf(user?: string): string | undefined {
  const home = user && String(spawnSync('/usr/bin/getent', ['passwd', user]).stdout).split(':')[5];
  return home && join(home, '.cache', 'watchpost', 'models');
}

async function service(options: StackOptions, command: Command): Promise<void> {
  const { modelsFolder } = await import('../../shared/vision/catalogue/modelFiles.js');
  const { readHomeSettings } = await import('../../shared/config/settings.js');
  const { configPath, settings, setup, environment } = await loadProject(options);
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
  const { PATH = '', SUDO_USER, WATCHPOST_MODELS_DIR, XDG_CACHE_HOME } = process.env;
  const ffmpegFolder = PATH.split(delimiter).find((folder) => isAbsolute(folder) && existsSync(join(folder, 'ffmpeg')));
  const programFolders = [ffmpegFolder, dirname(process.execPath), ...USUAL_PATH];
  const models = modelsFolder(settings.WATCHPOST_MODELS_DIR ?? (XDG_CACHE_HOME ? undefined : modelsOf(SUDO_USER)));
  const addresses = [listen ?? readHomeSettings(environment).listen, setup.listen.ftp, setup.listen.smtp];
  const unit = systemdUnit({
    command: [process.execPath, realpathSync(process.argv[1] ?? ''), 'run', ...flags],
    folder: process.cwd(),
    user: SUDO_USER ?? userInfo().username,
    writable: [data, dirname(configPath), models].map((path) => resolve(path)),
    environment: { PATH: unique(programFolders).join(':'), WATCHPOST_MODELS_DIR, XDG_CACHE_HOME },
    ports: [port, ...addresses.map((address) => address?.port ?? 0)],
  });
  process.stdout.write(unit);
  terminal.info(`
To install it, start "run" once by hand so that its model is fetched, stop it, and then (in a clone, with "npx" in front):
  watchpost service ${flags.map((flag) => `${flag} `).join('')}| sudo tee /etc/systemd/system/watchpost.service
  sudo systemctl enable --now watchpost
It reads its settings from local.settings.json and .env here, and not from your shell. Its log: journalctl -u watchpost`);
}
