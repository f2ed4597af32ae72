import { EventEmitter, on } from 'node:events';
import { mkdir, rm, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import type { Mail } from '../../local/inbox/mailbox.js';
import { withLocalAddresses } from '../../local/localEmail.js';
import { DEFAULT_DATA_FOLDER } from '../../local/runningStack.js';
import type { Stack } from '../../local/stack.js';
import type { FinishedRun } from '../../local/startHost.js';
import { CONTAINERS, deliveryIdOf } from '../../shared/storage/names.js';
import type { Store } from '../../shared/storage/store.js';
import { describeFileError, packagePath } from '../../shared/util/files.js';
import { type InputFile, listFiles } from '../../shared/util/listFiles.js';
import type { Log } from '../../shared/util/log.js';
import { MINUTE_MS } from '../../shared/util/time.js';
import { checkModelFits } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../loadProject.js';
import { cameraName, folderToWrite, jsonOption, modelOption, readWith } from '../options.js';
import { fail, printJson, terminal } from '../terminal.js';

const UPLOAD_TIMEOUT_MS = 2 * MINUTE_MS;

interface DemoOptions extends ProjectOptions {
  readonly out?: string;
  readonly camera?: string;
  readonly json?: boolean;
}

export function addDemo(program: Command): void {
  program
    .command('demo')
    .description('take pictures through the local stack, and save the emails they cause')
    .argument('[image...]', 'pictures to upload (default: a sample scene)')
    .option(
      '--out <dir>',
      'where to save N.json and N.html for each email (default: .watchpost/demo)',
      readWith(folderToWrite),
    )
    .option(
      '--camera <name>',
      'upload them all as this camera (default: each is a camera of its own)',
      readWith(cameraName),
    )
    .option('--config <file>', 'the configuration (default: none)')
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(demo);
}

async function demo(images: string[], options: DemoOptions): Promise<void> {
  const project = await loadProject({ ...options, config: options.config ?? false });
  const environment = withLocalAddresses(project.environment, project.setup);
  const files = await listFiles(images.length > 0 ? images : [packagePath('assets', 'sample-scene.jpg')]);
  const camera = options.camera ?? (images.length === 0 ? 'drive' : files.length === 1 ? 'demo' : undefined);
  const outFolder = resolve(options.out ?? join(DEFAULT_DATA_FOLDER, 'demo'));
  if (!options.out) await rm(outFolder, { recursive: true, force: true });
  // The default lies in the data folder, which is for its owner alone.
  await mkdir(outFolder, { recursive: true, mode: options.out ? undefined : 0o700 });
  const modelProblem = await checkModelFits(project);
  // The functions meet the same problem, which has just been told in full.
  const brief = (line: string): string =>
    modelProblem ? line.replaceAll(modelProblem, 'The model is missing.') : line;
  const log: Log = {
    info: (line) => terminal.info(brief(line)),
    warn: (line) => terminal.warn(brief(line)),
    error: (line) => terminal.error(brief(line)),
  };

  const { startStack } = await import('../../local/stack.js');
  const { Store } = await import('../../shared/storage/store.js');
  const { pushProject } = await import('../pushProject.js');
  terminal.info('Starting storage, the function host and a local inbox...');
  const stack = await startStack({ environment });
  try {
    const store = new Store(stack.account);
    await pushProject(project, store);
    await processUploads(stack, files, log, camera);
    for (const mail of stack.mailbox.mails) await save(mail, outFolder, options);
    await conclude(store, stack.mailbox.mails.length);
  } finally {
    await stack.stop();
  }
}

/** One at a time, so that the emails are numbered in the order of the files. */
async function processUploads(stack: Stack, files: readonly InputFile[], log: Log, camera?: string): Promise<void> {
  const { startHost } = await import('../../local/startHost.js');
  const runs = new EventEmitter();
  const host = await startHost({
    environment: stack.environment,
    log,
    onFinished: (run) => runs.emit('run', run),
  });
  host.process.once(
    'exit',
    () => runs.listenerCount('error') > 0 && runs.emit('error', new Error('The function host stopped.')),
  );
  const inbox = stack.account.blobs.getContainerClient(CONTAINERS.inbox);

  try {
    for (const [index, { path, name }] of files.entries()) {
      const isReadable = await stat(path).catch((error: unknown) => fail(`${path}: ${describeFileError(error)}`));
      if (!isReadable) continue;
      const blobName = `${camera ?? `demo-${index + 1}`}/${name}`;
      const finished = on(runs, 'run', { signal: AbortSignal.timeout(UPLOAD_TIMEOUT_MS) }) as AsyncIterable<
        [FinishedRun]
      >;
      await inbox.getBlockBlobClient(blobName).uploadFile(path);
      for await (const [{ subject, error }] of finished) {
        if (subject !== blobName) continue;
        if (error !== undefined) process.exitCode = 1;
        break;
      }
    }
  } finally {
    await host.stop();
  }
}

async function save(mail: Mail, folder: string, { json }: DemoOptions): Promise<void> {
  const { subjectOf, toWebPage } = await import('../../local/inbox/mailbox.js');
  const paths = { json: join(folder, `${mail.number}.json`), html: join(folder, `${mail.number}.html`) };
  await writeFile(paths.json, mail.body);
  await writeFile(paths.html, await toWebPage(mail));
  if (json) printJson({ subject: subjectOf(mail), ...paths });
  else console.log(`\nEmail ${mail.number}: ${subjectOf(mail)}\n  Open ${paths.html}`);
}

async function conclude(store: Store, mailCount: number): Promise<void> {
  const events = await store.readAllEvents();
  for (const { id, channels, outcome } of events) {
    const receipts = await Promise.all(channels.map((channel) => store.readReceipt(deliveryIdOf(id, channel))));
    if (outcome === 'unreadable' || receipts.some((receipt) => receipt?.value.state !== 'sent')) process.exitCode = 1;
  }
  if (mailCount === 0) terminal.info('\nThe demo completed, and no email was sent.');
  else if (events.some(({ outcome }) => outcome === 'not-analysed')) {
    terminal.warn('\nThe demo completed without a model, so its email is marked "not analysed". The cause is above.');
  } else terminal.info('\nThe demo completed.');
}
