import type { Project } from '../../shared/config/project.js';
import { readEmailSettings } from '../../shared/config/settings.js';
import { isEmail } from '../../shared/config/setup.js';
import { senderProblem } from '../../shared/notify/email/sender.js';
import { sendTest } from '../../shared/notify/sendTest.js';
import { explainStorageError } from '../../shared/storage/errors.js';
import { CONTAINERS, QUEUES } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { listOf } from '../../shared/util/text.js';
import { NO_MODEL } from '../../shared/vision/catalogue/catalogue.js';
import { findStorage, type StorageOptions } from '../findStorage.js';
import { loadCheckedDetector } from '../loadModel.js';
import type { Check } from './check.js';

export function setupChecks(project: Project, options: StorageOptions): Check[] {
  const emailChannels = project.setup.allChannels.filter((name) => isEmail(project.setup, name));
  return [
    { name: 'model', run: () => checkModel(project) },
    { name: 'storage', run: () => checkStorage(project, options) },
    ...(emailChannels.length > 0 ? [{ name: 'SendGrid', run: () => checkSendGrid(project, emailChannels) }] : []),
  ];
}

async function checkModel(project: Project): Promise<string> {
  if (project.setup.model === NO_MODEL) return 'None is used, so only motion is reported.';
  const detector = await loadCheckedDetector(project);
  await detector.close();
  return `${project.setup.model} runs, and knows ${detector.labels.length} labels.`;
}

async function checkStorage({ environment, yaml, configPath }: Project, options: StorageOptions): Promise<string> {
  const account = await findStorage(environment, options);
  const { accountName } = account.blobs;
  const parts = [
    ...Object.values(CONTAINERS).map((name) => ({ name, client: account.blobs.getContainerClient(name) })),
    ...Object.values(QUEUES).map((name) => ({ name, client: account.queues.getQueueClient(name) })),
  ];
  const found = await Promise.all(parts.map(({ client }) => client.exists())).catch((error: unknown) => {
    throw new Error(explainStorageError(error));
  });
  const missing = parts.filter((_, index) => !found[index]).map(({ name }) => name);
  if (missing.length > 0) throw new Error(`${accountName} lacks ${listOf(missing)}. "azd provision" creates them.`);

  const stored = await new Store(account).config.readCurrent();
  if (yaml && !stored?.value.equals(yaml)) {
    const advice = stored?.editedFrom
      ? 'It was changed on the review page. Run "watchpost config pull"'
      : 'Run "watchpost config push"';
    throw new Error(`${configPath} is not what ${accountName} holds. ${advice}.`);
  }
  return `${accountName} has every container and queue.`;
}

async function checkSendGrid({ environment, setup }: Project, channelNames: readonly string[]): Promise<string> {
  const problem = senderProblem(readEmailSettings(environment).WATCHPOST_EMAIL_FROM.email);
  if (problem) throw new Error(problem);
  const sandboxed = { ...environment, WATCHPOST_SENDGRID_SANDBOX: 'true' };
  for (const name of channelNames) await sendTest(name, setup, sandboxed);
  return 'It accepted a message in sandbox mode. Nothing was delivered.';
}
