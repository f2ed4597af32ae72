import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import type { Command } from 'commander';
import { CONFIG_FILE_NAME, ENV_FILE, LOCAL_SETTINGS } from '../../shared/config/fileNames.js';
import { codeOf } from '../../shared/util/errors.js';
import { packagePath } from '../../shared/util/files.js';
import { terminal } from '../terminal.js';

export function addInit(program: Command): void {
  program
    .command('init')
    .description('set up a camera and a channel by asking or, with no terminal, write starter files')
    .option('--config <file>', 'where to write the configuration')
    .action(init);
}

async function init({ config = CONFIG_FILE_NAME }: { readonly config?: string }): Promise<void> {
  const starter = await readFile(packagePath('assets', 'starter.yaml'), 'utf8');
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const schemaPath = relative(dirname(resolve(config)), packagePath('assets', 'watchpost.schema.json'));
  const editorHint = `# yaml-language-server: $schema=${schemaPath.replaceAll('\\', '/')}`;
  const canAsk = process.stdin.isTTY && process.stderr.isTTY && !existsSync(config);
  const zoned = starter.replace(/^timezone: .*/m, `timezone: ${timeZone}`);
  const yaml = canAsk ? await (await import('../init/interview.js')).interview(zoned, config) : zoned;
  await create(config, `${editorHint}\n${yaml}`);
  await create(LOCAL_SETTINGS, await readFile(packagePath('local.settings.sample.json'), 'utf8'));
  terminal.info(
    canAsk
      ? 'Now run "watchpost dev" (in a clone: "npm start"). To draw a zone, open the review page and go to Cameras.'
      : `For real email, put the SendGrid key or WATCHPOST_SMTP_URL, and the addresses, in ${LOCAL_SETTINGS}. Passwords for \${NAME} go into ${ENV_FILE}. Then run "watchpost doctor".`,
  );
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
