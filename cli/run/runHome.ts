import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import pRetry from 'p-retry';
import { describeHistory } from '../../home/history/daysHeld.js';
import { expire, expireMail } from '../../home/history/prune.js';
import { resumeAtStart } from '../../home/resume.js';
import { homeRoutes } from '../../home/routes.js';
import { startCapture } from '../../home/startCapture.js';
import { DATABASE_FILE, EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { takeCommands } from '../../home/takeCommands.js';
import { takeOver } from '../../home/takeOver/takeOver.js';
import { startTriggers } from '../../home/triggers.js';
import { watchDisk } from '../../home/watchDisk.js';
import { watchForDamage } from '../../home/watchForDamage.js';
import { claimDataFolder } from '../../local/claimDataFolder.js';
import { watchDropFolder } from '../../local/dropFolder.js';
import { Mailbox } from '../../local/inbox/mailbox.js';
import { inboxSettingsOf, sendsRealMail, withLocalAddresses } from '../../local/localEmail.js';
import { readEmailSettings, readHomeSettings } from '../../shared/config/settings.js';
import { DATA_FOLDER_VARIABLE } from '../../shared/pipeline/review/localCopies.js';
import { type Context, servicesOver } from '../../shared/pipeline/services.js';
import { rememberTroubles, STORE } from '../../shared/pipeline/troubles.js';
import { messageOf } from '../../shared/util/errors.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { withTimeout } from '../../shared/util/timeout.js';
import { followConfig, settleConfig, type Settled } from '../dev/followConfig.js';
import { announce, type StackOptions } from '../dev/stackOptions.js';
import { checkModelFits } from '../loadModel.js';
import { loadProjectWithWarnings } from '../loadProject.js';
import { pushProject } from '../pushProject.js';
import { terminal } from '../terminal.js';
import { startServers } from './startServers.js';
import { takeOverProgress } from './takeOverProgress.js';

/** Whatever is cut off after this long is taken up again at the next start. */
const STOP_WITHIN_MS = 8 * SECOND_MS;

type CleanUp = () => unknown;

/** Captures, analyses, sends and serves the page in this one process, until it is told to stop. */
export async function runHome(options: StackOptions): Promise<void> {
  // A log on a full disk must not end the process.
  for (const stream of [process.stdout, process.stderr])
    stream.removeAllListeners('error').on('error', () => undefined);
  const cleanUps: CleanUp[] = [];
  try {
    await start(options, (cleanUp) => cleanUps.unshift(cleanUp));
    await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
  // A send that hangs would keep the process alive.
  process.exit();
}

async function start(options: StackOptions, onStop: (cleanUp: CleanUp) => void): Promise<void> {
  const project = await loadProjectWithWarnings(options);
  const { keep } = readHomeSettings(project.environment);
  const isMailReal = sendsRealMail(project.environment);
  if (isMailReal) readEmailSettings(project.environment);
  const environment = {
    ...(isMailReal ? project.environment : withLocalAddresses(project.environment, project.setup)),
  };
  await checkModelFits(project);

  const dataFolder = resolve(options.data);
  const claim = await claimDataFolder(dataFolder);
  onStop(() => claim.release());
  const storage = new EmbeddedStorage(join(dataFolder, DATABASE_FILE), Date.now, () => performance.now());
  onStop(() => storage.database.close());
  await takeOver(storage, dataFolder, terminal, takeOverProgress());

  const mailbox = isMailReal ? undefined : await Mailbox.open(join(dataFolder, 'mail'));
  const servers = await startServers(options, project, mailbox, onStop);
  const { inbox, madeKey } = servers;
  const own = {
    ...inbox?.environment,
    [DATA_FOLDER_VARIABLE]: dataFolder,
    ...(madeKey && { WATCHPOST_ACCESS_KEY: madeKey }),
  };
  const context: Context = {
    ...servicesOver(storage, Object.assign(environment, own), terminal, Date.now, storage.clock.steadyMs),
    troubles: rememberTroubles(),
    takesCommands: true,
    describeHistory: () => describeHistory(storage, keep),
    originFor: servers.originFor,
    log: terminal,
  };
  const { store, troubles } = context;
  let settled = await settleConfig(project, options, store);

  const token = randomBytes(16).toString('hex');
  await resumeAtStart(context, storage);
  const stops = [
    startTriggers(context, storage, async () => {
      await expire(storage, keep);
      if (mailbox) await expireMail(storage, mailbox, keep);
      if (!storage.database.save() || troubles.has(STORE)) throw new Error(`${STORE} is failing.`);
    }),
    watchDisk(context, storage, keep),
    watchForDamage(context, storage, mailbox?.damagedPaths ?? [], async () => {
      await takeOver(storage, dataFolder, terminal, takeOverProgress());
      if (await store.config.readCurrent()) return;
      await pushProject(settled, store, options);
      context.setups.expire();
    }),
  ];
  onStop(() =>
    withTimeout(Promise.all(stops.map((stop) => stop())), STOP_WITHIN_MS, 'Stopping with work in hand.').catch(
      (error: unknown) => terminal.warn(messageOf(error)),
    ),
  );

  const capture = await startCapture(context, storage, dataFolder);
  onStop(() => capture.stop());
  servers.answerWith(homeRoutes({ ...context, presentStillOf: capture.presentStillOf }, storage, token).fetch);
  const dropFolder = join(dataFolder, 'drop');
  const dropWatcher = await watchDropFolder(dropFolder, store, terminal);
  onStop(() => dropWatcher.close());
  let stopTakingCommands = (): unknown => undefined;
  onStop(() => stopTakingCommands());
  const follow = async (changed: Settled): Promise<void> => {
    settled = changed;
    troubles.note('Saving the configuration', changed.problem);
    // A channel that is added may need a secret that was added with it.
    Object.assign(environment, { ...changed.environment, ...environment });
    context.setups.expire();
    await stopTakingCommands();
    stopTakingCommands = takeCommands(context, storage, changed.setup);
    await capture.follow(changed);
  };
  onStop(await followConfig(settled, options, store, { follow }));

  const running = {
    storage: { name: storage.name, url: servers.url, token },
    inboxSettings: inbox && inboxSettingsOf(environment),
  };
  await claim.announce(running).catch((error: unknown) => {
    terminal.warn(`Other commands, such as "upload", cannot find this process yet: ${messageOf(error)}`);
    void pRetry(() => claim.announce(running), { retries: Infinity, maxTimeout: 5 * SECOND_MS, unref: true });
  });
  // Under systemd, what is printed is a log.
  const shownKey = madeKey && (process.env.JOURNAL_STREAM ? `in ${join(dataFolder, 'access-key')}` : madeKey);
  announce({ dropFolder, inboxUrl: inbox?.url, pageUrl: servers.url, sharedUrl: servers.sharedUrl, madeKey: shownKey });
}
