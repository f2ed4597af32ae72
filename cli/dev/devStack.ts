import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { proxy } from 'hono/proxy';
import { localAccessKey } from '../../local/accessKey.js';
import { requireCoreTools, type RunningHost, startCoreTools } from '../../local/coreTools.js';
import { startDevCapture } from '../../local/capture.js';
import { watchDropFolder } from '../../local/dropFolder.js';
import { inboxSettingsOf, sendsRealMail, withLocalAddresses } from '../../local/localEmail.js';
import { claimDataFolder } from '../../local/claimDataFolder.js';
import { type Handler, listen } from '../../local/listen.js';
import { servePage } from '../../local/servePage.js';
import { type Stack, startStack } from '../../local/stack.js';
import { startHost } from '../../local/startHost.js';
import type { Environment } from '../../shared/config/references.js';
import { readEmailSettings } from '../../shared/config/settings.js';
import { Store } from '../../shared/storage/store.js';
import { checkModelFits } from '../loadModel.js';
import { loadProjectWithWarnings } from '../loadProject.js';
import { terminal } from '../terminal.js';
import { followConfig, settleConfig } from './followConfig.js';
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

  const claim = await claimDataFolder(dataFolder);
  const cleanUps = [() => claim.release()];
  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  try {
    const { WATCHPOST_ACCESS_KEY: ownKey, WATCHPOST_PUBLIC_URL: publicUrl } = project.settings;
    const page = await servePage({ ...options, publicUrl });
    cleanUps.push(() => page.close());
    const madeKey = ownKey ? undefined : await localAccessKey(dataFolder);
    const stack = await startStack({
      environment: { ...environment, ...(madeKey && { WATCHPOST_ACCESS_KEY: madeKey }) },
      accessKey: ownKey ?? madeKey,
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
    const current = await settleConfig(project, options, store);
    const host = await startHostOn({ ...stack.environment, WATCHPOST_PUBLIC_URL: page.publicUrl }, stack, options);
    cleanUps.push(() => host.stop());
    // The host's other routes need no key, and a proxy's requests may look like this computer's own.
    page.answerWith(forwardTo(host), publicUrl ? undefined : forwardTo(host));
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
    announce({ dropFolder, inboxUrl: stack.inboxUrl, pageUrl: page.url, sharedUrl: page.sharedUrl, madeKey });
    await Promise.race([interrupted, host.exited.then(() => Promise.reject(new Error('The function host stopped.')))]);
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

/** On a port of its own, behind the page's. */
async function startHostOn(environment: Environment, { account }: Stack, { func }: DevOptions): Promise<RunningHost> {
  if (func) {
    // Core Tools has to be told a port.
    const free = await listen(() => new Response());
    await free.close();
    return startCoreTools(environment, free.port, account);
  }
  const host = await startHost({ environment, log: terminal });
  return { ...host, exited: once(host.process, 'exit') };
}

/** The body goes whole, since a host drops one that comes in chunks. */
const forwardTo =
  (host: RunningHost): Handler =>
  async (raw) => {
    const { pathname, search } = new URL(raw.url);
    const body = raw.body && (await raw.arrayBuffer());
    return proxy(host.url + pathname + search, { raw, body, redirect: 'manual' }).catch(
      () => new Response('The function host does not answer.', { status: 502 }),
    );
  };
