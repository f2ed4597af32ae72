import { appendFile } from 'node:fs/promises';
import { stringify } from 'yaml';
import { ENV_FILE } from '../../shared/config/fileNames.js';
import { toEnvLine } from '../../shared/config/local/envFile.js';
import { askCamera } from './askCamera.js';
import { askChannel } from './askChannel.js';
import { startPrompter } from './prompter.js';

/** Asks for a camera and a channel. Their secrets go into .env, and the rest into the YAML that is returned. */
export async function interview(starter: string, configPath: string): Promise<string> {
  const prompter = startPrompter();
  try {
    const answers = [await askCamera(prompter, configPath), await askChannel(prompter)];
    const lines = answers.flatMap(({ settings }) =>
      Object.entries(settings).map(([name, value]) => toEnvLine(name, value)),
    );
    if (lines.length > 0) {
      await appendFile(ENV_FILE, `\n${lines.join('')}`, { mode: 0o600 });
      console.log(`Wrote ${ENV_FILE}`);
    }
    return answers.flatMap(({ config }) => Object.entries(config)).reduce(withSection, starter);
  } finally {
    prompter.close();
  }
}

/** Puts a section in place of the starter's commented example of it, so that no key is there twice. */
const withSection = (yaml: string, [key, value]: [string, unknown]): string =>
  yaml.replace(new RegExp(`^# ${key}:\\n(#.*\\n)*`, 'm'), () => stringify({ [key]: value }, { lineWidth: 0 }));
