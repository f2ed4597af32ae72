import { appendFile } from 'node:fs/promises';
import { stringify } from 'yaml';
import { withCamera } from '../../shared/config/edit/editCamera.js';
import { ENV_FILE } from '../../shared/config/fileNames.js';
import { choice } from '../../shared/config/fields.js';
import { toEnvLine } from '../../shared/config/local/envFile.js';
import { parseConfig } from '../../shared/config/parseConfig.js';
import type { Project } from '../../shared/config/project.js';
import { type Answers, NO_ANSWERS } from './answers.js';
import { askCamera, type CameraAnswers } from './askCamera.js';
import { askChannel } from './askChannel.js';
import { type Prompter, startPrompter } from './prompter.js';

/** Asks for a camera and a channel. Their secrets go into .env, and the rest into the YAML that is returned. */
export async function interview(starter: string, configPath: string): Promise<string> {
  const prompter = startPrompter();
  try {
    const camera = await askCamera(prompter, { configPath, cameraNames: [], environment: {} });
    const answers = [answersOf(camera), await askChannel(prompter), await askNetwork(prompter)];
    await saveSettings(answers);
    return answers.flatMap(({ config }) => Object.entries(config)).reduce(withSection, starter);
  } finally {
    prompter.close();
  }
}

/** Asks for a further camera. Returns the project's YAML with that in it, or nothing if the user wants none. */
export async function interviewAgain(
  { configPath, environment, setup }: Project,
  yaml: Buffer,
): Promise<Buffer | undefined> {
  const prompter = startPrompter();
  try {
    const camera = await askCamera(prompter, { configPath, cameraNames: [...setup.cameras.keys()], environment });
    if (!camera) return undefined;
    const changed = withCamera(yaml, camera.name, camera.keys);
    parseConfig(changed, configPath);
    await saveSettings([answersOf(camera)]);
    return changed;
  } finally {
    prompter.close();
  }
}

const answersOf = (camera?: CameraAnswers): Answers =>
  camera ? { config: { cameras: { [camera.name]: camera.keys } }, settings: camera.settings } : NO_ANSWERS;

async function askNetwork(prompter: Prompter): Promise<Answers> {
  const question =
    'Open the review page to your home network, so that links in alerts work on a phone there? It needs its key, and is not encrypted (yes or no)';
  const answer = await prompter.askFor(choice('yes', 'no', 'y', 'n'), question, 'no');
  return /^y/i.test(answer) ? { config: {}, settings: { WATCHPOST_LISTEN: '0.0.0.0' } } : NO_ANSWERS;
}

async function saveSettings(answers: readonly Answers[]): Promise<void> {
  const lines = answers.flatMap(({ settings }) =>
    Object.entries(settings).map(([name, value]) => toEnvLine(name, value)),
  );
  if (lines.length === 0) return;
  await appendFile(ENV_FILE, `\n${lines.join('')}`, { mode: 0o600 });
  console.log(`Wrote ${ENV_FILE}`);
}

/** Puts a section in place of the starter's commented example of it, so that no key is there twice. */
const withSection = (yaml: string, [key, value]: [string, unknown]): string =>
  yaml.replace(new RegExp(`^# ${key}:\\n(#.*\\n)*`, 'm'), () => stringify({ [key]: value }, { lineWidth: 0 }));
