import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import type { Command } from 'commander';
import { CONFIG_FILE_NAME, ENV_FILE, LOCAL_SETTINGS } from '../../shared/config/fileNames.js';
import { codeOf } from '../../shared/util/errors.js';
import { packagePath, replaceFile } from '../../shared/util/files.js';
import { loadProject } from '../loadProject.js';
import { terminal } from '../terminal.js';

export function addInit(program: Command): void {
  program
    .command('init')
    .description(
      'set up a camera and a channel, or a further camera, by asking or, with no terminal, write starter files',
    )
    .option('--config <file>', 'where to write the configuration')
    .action(init);
}

async function init({ config = CONFIG_FILE_NAME }: { readonly config?: string }): Promise<void> {
  const canAsk = process.stdin.isTTY && process.stderr.isTTY;
  if (canAsk && existsSync(config)) return addCamera(config);
  const starter = await readFile(packagePath('assets', 'starter.yaml'), 'utf8');
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const schemaPath = relative(dirname(resolve(config)), packagePath('assets', 'watchpost.schema.json'));
  const editorHint = `# yaml-language-server: $schema=${schemaPath.replaceAll('\\', '/')}`;
  const zoned = starter.replace(/^timezone: .*/m, `timezone: ${timeZone}`);
  const yaml = canAsk ? await (await import('../init/interview.js')).interview(zoned, config) : zoned;
  await create(config, `${editorHint}\n${yaml}`);
  await create(LOCAL_SETTINGS, await readFile(packagePath('local.settings.sample.json'), 'utf8'));
  terminal.info(
    canAsk
      ? 'Now start it with "watchpost run" (in a clone: "npx watchpost run"). To draw a zone, open the review page and go to Cameras.'
      : `For real email, put the SendGrid key or WATCHPOST_SMTP_URL, and the addresses, in ${LOCAL_SETTINGS}. Passwords for \${NAME} go into ${ENV_FILE}. Then run "watchpost doctor".`,
  );
}

async function addCamera(config: string): Promise<void> {
  const project = await loadProject({ config });
  terminal.info(`${config} is already there, so this adds a camera to it.`);
  const yaml = await (await import('../init/interview.js')).interviewAgain(project, project.yaml ?? Buffer.alloc(0));
  if (!yaml) return;
  await replaceFile(config, yaml);
  console.log(`Wrote ${config}`);
  terminal.info('If Watchpost is running in this folder, it takes the camera up by itself.');
}

async function create(path: string, text: string): Promise<void> {
  try {
    // Both files come to hold secrets.
    await writeFile(path, text, { flag: 'wx', mode: 0o600 });
    console.log(`Wrote ${path}`);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    terminal.info(`${path} is already there, and was left as it is.`);
  }
}
