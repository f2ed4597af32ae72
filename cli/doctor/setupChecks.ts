import { sendsRealMail } from '../../local/localEmail.js';
import type { Project } from '../../shared/config/project.js';
import { isSmtp, readEmailSettings } from '../../shared/config/settings.js';
import { isEmail } from '../../shared/config/setup.js';
import { whyUncovered } from '../../shared/config/warnings/coverage.js';
import { senderProblem } from '../../shared/notify/email/sender.js';
import { checkSmtp } from '../../shared/notify/email/smtp.js';
import { openForTest, sendTest } from '../../shared/notify/sendTest.js';
import { explainStorageError } from '../../shared/storage/errors.js';
import { Store } from '../../shared/storage/store.js';
import { namesNotIn } from '../../shared/util/names.js';
import { listOf, oneLine } from '../../shared/util/text.js';
import { NO_MODEL } from '../../shared/vision/catalogue/catalogue.js';
import { findStorage, type StorageOptions, withRunningInbox } from '../findStorage.js';
import { loadCheckedDetector } from '../loadModel.js';
import { terminal } from '../terminal.js';
import type { Check } from './check.js';

export function setupChecks(project: Project, options: StorageOptions): Check[] {
  const emailChannels = project.setup.allChannels.filter((name) => isEmail(project.setup, name));
  const emailService = project.environment.WATCHPOST_SMTP_URL?.trim() ? 'SMTP' : 'SendGrid';
  return [
    { name: 'model', run: () => checkModel(project) },
    { name: 'storage', run: () => checkStorage(project, options) },
    ...(emailChannels.length > 0
      ? [{ name: emailService, run: () => checkEmail(project, options, emailChannels) }]
      : []),
  ];
}

async function checkModel(project: Project): Promise<string> {
  if (project.setup.model === NO_MODEL) return 'None is used, so only motion is reported.';
  const detector = await loadCheckedDetector(project);
  await detector.close();
  return `${project.setup.model} runs, and knows ${detector.labels.length} labels.`;
}

async function checkStorage(
  { environment, yaml, configPath, setup }: Project,
  options: StorageOptions,
): Promise<string> {
  const storage = await findStorage(environment, options);
  const missing = await storage.findMissing().catch((error: unknown) => {
    throw new Error(explainStorageError(error));
  });
  if (missing.length > 0) throw new Error(`${storage.name} lacks ${listOf(missing)}. "azd provision" creates them.`);

  const store = new Store(storage);
  // Those that the file names have had their warning.
  for (const camera of namesNotIn(
    [...setup.cameras.keys()],
    (await store.listCameras()).map((summary) => summary.camera),
  )) {
    const gap = whyUncovered(camera, setup);
    if (gap) terminal.warn(`Warning: ${oneLine(gap, 500)}`);
  }
  const stored = await store.config.readCurrent();
  if (yaml && !stored?.value.equals(yaml)) {
    const advice = stored?.editedFrom
      ? 'It was changed on the review page. Run "watchpost config pull"'
      : 'Run "watchpost config push"';
    throw new Error(`${configPath} is not what ${storage.name} holds. ${advice}.`);
  }
  return `${storage.name} has every container and queue.`;
}

async function checkEmail(project: Project, options: StorageOptions, channelNames: readonly string[]): Promise<string> {
  const { environment, setup } = await withRunningInbox(project, options);
  const settings = readEmailSettings(environment);
  if (isSmtp(settings)) {
    // Opening a channel checks its addresses.
    for (const name of channelNames) await openForTest(name, setup, environment);
    await checkSmtp(settings);
    return 'The server answers, and takes the login if there is one. Nothing was sent.';
  }
  const problem = senderProblem(settings);
  if (problem) throw new Error(problem);
  const sandboxed = { ...environment, WATCHPOST_SENDGRID_SANDBOX: 'true' };
  for (const name of channelNames) await sendTest(name, setup, sandboxed);
  return sendsRealMail(project.environment)
    ? 'It accepted a message in sandbox mode. Nothing was delivered.'
    : 'It is not set up, so Watchpost keeps all email in its local inbox.';
}
