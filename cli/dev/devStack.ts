import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { localAccessKey } from '../../local/accessKey.js';
import { requireCoreTools, type RunningHost, startCoreTools } from '../../local/coreTools.js';
import { startDevCapture } from '../../local/devCapture.js';
import { watchDropFolder } from '../../local/dropFolder.js';
import { withLocalAddresses } from '../../local/localEmail.js';
import { announceStack, findRunningStack } from '../../local/runningStack.js';
import { sharePage } from '../../local/sharePage.js';
import { type Stack, startStack } from '../../local/stack.js';
import { startHost } from '../../local/startHost.js';
import type { ListenAddress } from '../../shared/config/listenAddress.js';
import { type Environment, readVariable } from '../../shared/config/references.js';
import { readEmailSettings } from '../../shared/config/settings.js';
import { Store } from '../../shared/storage/store.js';
import { ConfigError } from '../../shared/util/errors.js';
import { checkModelFits } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../loadProject.js';
import { pushProject } from '../pushProject.js';
import { terminal } from '../terminal.js';
import { adoptPageEdits, followConfig } from './followConfig.js';

export interface DevOptions extends ProjectOptions {
  readonly port: number;
  readonly data: string;
  readonly func?: boolean;
  readonly listen?: ListenAddress;
}

/** Keeps the stack, a host, the drop folder, the cameras and the configuration going until the user or the host stops. */
export async function runDevStack(options: DevOptions): Promise<void> {
  if (options.func) requireCoreTools(terminal);
  const project = await loadProject(options);
  const dataFolder = resolve(options.data);
  if (await findRunningStack(dataFolder)) {
    throw new ConfigError(
      `Watchpost is already running on ${dataFolder}. Stop it, or choose another folder with --data.`,
    );
  }
  const sendsRealMail = readVariable(project.environment, 'SENDGRID_API_KEY') !== undefined;
  if (sendsRealMail) readEmailSettings(project.environment);
  const environment = sendsRealMail ? project.environment : withLocalAddresses(project.environment, project.setup);
  await checkModelFits(project);
  const madeKey = project.settings.WATCHPOST_ACCESS_KEY ? undefined : await localAccessKey(dataFolder);

  const cleanUps: (() => Promise<void>)[] = [];
  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  try {
    const stack = await startStack({
      environment: { ...environment, ...(madeKey && { WATCHPOST_ACCESS_KEY: madeKey }) },
      dataFolder,
      sendsRealMail,
      inboxPort: options.port && options.port + 1,
    });
    cleanUps.push(() => stack.stop(), await announceStack(dataFolder, stack.connectionString));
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
    const capture = await startDevCapture(store.inbox.container, dataFolder, terminal);
    const dropWatcher = await watchDropFolder(dropFolder, store.inbox.container, terminal);
    cleanUps.push(
      () => capture.stop(),
      () => dropWatcher.close(),
      await followConfig(current, options, store, capture),
    );

    console.log(`Watchpost is running. Stop it with Ctrl+C.
  Drop pictures in  ${dropFolder}  (a subfolder is a camera)
  Read the mail at  ${stack.inboxUrl ?? 'your own inbox: SENDGRID_API_KEY is set, so mail is really sent'}
  Review events at  ${host.url}/api/review${shared ? `\n  On your network   ${shared.url}/api/review  (not encrypted)` : ''}
  Access key        ${madeKey ?? 'as set in WATCHPOST_ACCESS_KEY'}`);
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
