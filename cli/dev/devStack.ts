import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { localAccessKey } from '../../local/accessKey.js';
import { requireCoreTools, type RunningHost, startCoreTools } from '../../local/coreTools.js';
import { startDevCapture } from '../../local/capture.js';
import { watchDropFolder } from '../../local/dropFolder.js';
import { inboxSettingsOf, sendsRealMail, withLocalAddresses } from '../../local/localEmail.js';
import { claimDataFolder } from '../../local/claimDataFolder.js';
import { sharePage } from '../../local/sharePage.js';
import { type Stack, startStack } from '../../local/stack.js';
import { startHost } from '../../local/startHost.js';
import type { Environment } from '../../shared/config/references.js';
import { readEmailSettings } from '../../shared/config/settings.js';
import { Store } from '../../shared/storage/store.js';
import { checkModelFits } from '../loadModel.js';
import { loadProject, loadProjectWithWarnings } from '../loadProject.js';
import { pushProject } from '../pushProject.js';
import { terminal } from '../terminal.js';
import { adoptPageEdits, followConfig } from './followConfig.js';
import { announce, type StackOptions } from './stackOptions.js';

export interface DevOptions extends StackOptions {
  readonly func?: boolean;
}

/** Keeps the stack, a host, the drop folder, the cameras and the configuration going until the user or the host stops. */
export async function runDevStack(options: DevOptions): Promise<void> {
  if (options.func) requireCoreTools(terminal);
  const project = await loadProjectWithWarnings(options);
  const dataFolder = resolve(options.data);
  const isMailReal = sendsRealMail(project.environment);
  if (isMailReal) readEmailSettings(project.environment);
  const environment = isMailReal ? project.environment : withLocalAddresses(project.environment, project.setup);
  await checkModelFits(project);
  const madeKey = project.settings.WATCHPOST_ACCESS_KEY ? undefined : await localAccessKey(dataFolder);

  const claim = await claimDataFolder(dataFolder);
  const cleanUps = [() => claim.release()];
  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  try {
    const stack = await startStack({
      environment: { ...environment, ...(madeKey && { WATCHPOST_ACCESS_KEY: madeKey }) },
      dataFolder,
      sendsRealMail: isMailReal,
      inboxPort: options.port && options.port + 1,
    });
    cleanUps.push(() => stack.stop());
    const { connectionString } = stack;
    await claim.announce({
      connectionString,
      inboxSettings: isMailReal ? undefined : inboxSettingsOf(stack.environment),
    });
    const store = new Store(stack.account);
    // The page may have been used in the last moment of the run before.
    const current = (await adoptPageEdits(store, project.configPath, dataFolder))
      ? await loadProject(options)
      : project;
    await pushProject(current, store, options);
    const shared = options.listen && (await sharePage(options.listen));
    if (shared) cleanUps.push(() => shared.close());
    const publicUrl = project.settings.WATCHPOST_PUBLIC_URL ?? shared?.url;
    const host = await startHostOn({ ...stack.environment, WATCHPOST_PUBLIC_URL: publicUrl }, stack, options);
    cleanUps.push(() => host.stop());
    shared?.forwardTo(host.url);
    const dropFolder = join(dataFolder, 'drop');
    const capture = await startDevCapture(store.inbox, dataFolder, terminal);
    const dropWatcher = await watchDropFolder(dropFolder, store, terminal);
    cleanUps.push(
      () => capture.stop(),
      () => dropWatcher.close(),
      await followConfig(current, options, store, capture),
    );

    terminal.info(
      'This is a rehearsal for Azure, and not for keeping: a crash loses the last seconds, and nothing is ever deleted. To run for good on this computer, use "watchpost run".',
    );
    announce({ dropFolder, inboxUrl: stack.inboxUrl, pageUrl: host.url, sharedUrl: shared?.url, madeKey });
    await Promise.race([interrupted, host.exited.then(() => Promise.reject(new Error('The function host stopped.')))]);
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

async function startHostOn(
  environment: Environment,
  { account }: Stack,
  { func, port }: DevOptions,
): Promise<RunningHost> {
  if (func) return startCoreTools(environment, port, account);
  const host = await startHost({ environment, port, log: terminal });
  return { ...host, exited: once(host.process, 'exit') };
}
