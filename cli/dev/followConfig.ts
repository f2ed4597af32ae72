import { join } from 'node:path';
import { watch } from 'chokidar';
import { ENV_FILE } from '../../shared/config/fileNames.js';
import type { Project } from '../../shared/config/project.js';
import type { StoredConfig } from '../../shared/storage/configStore.js';
import { toTimestamp } from '../../shared/storage/names.js';
import type { Store } from '../../shared/storage/store.js';
import { codeOf, messageOf } from '../../shared/util/errors.js';
import { writeFileAtomically } from '../../shared/util/files.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { checkModelFits } from '../loadModel.js';
import { loadProject, loadProjectWithWarnings, type ProjectOptions } from '../loadProject.js';
import { hasOwnChanges, hasUnpulledEdits, pullConfig } from '../pageEdits.js';
import { pushProject } from '../pushProject.js';
import { terminal } from '../terminal.js';

const PAGE_CHECK_MS = SECOND_MS;

type Options = ProjectOptions & { readonly data: string };

/** The configuration in use. */
export interface Settled extends Project {
  /** Why it has changes from the review page that the file lacks. */
  readonly problem?: string;
}

/** Writes changes from the review page into the file. Returns why not, if that fails. */
async function pullPageEdits(stored: StoredConfig, path: string, dataFolder: string): Promise<string | undefined> {
  try {
    const backup = await pullConfig(stored, path, dataFolder);
    terminal.info(`${path} now has the changes that were made on the review page.`);
    if (backup) terminal.warn(`It had changes of its own too, which are not in use. They are kept in ${backup}.`);
    return undefined;
  } catch (error) {
    return `${path} cannot be written (${codeOf(error) ?? messageOf(error)}). Changes from the review page are in use, until that file is changed.`;
  }
}

/** Brings the file and the store into step. `loaded` is the file as it was just read. */
export async function settleConfig(loaded: Project, options: Options, store: Store): Promise<Settled> {
  const stored = await store.config.readCurrent();
  if (!stored || !(await hasUnpulledEdits(stored, options.data))) {
    await pushProject(loaded, store, options);
    return loaded;
  }
  const problem = await pullPageEdits(stored, loaded.configPath, options.data);
  if (problem === undefined || !(await hasOwnChanges(loaded.yaml, stored, options.data))) {
    const project = await loadProject({ ...options, yaml: stored.value });
    if (problem === undefined) await pushProject(project, store, options);
    return { ...project, problem };
  }
  // Otherwise a file that only its owner can write would never take effect again.
  const kept = join(options.data, `page-changes-${toTimestamp(Date.now())}.yaml`);
  await writeFileAtomically(kept, stored.value, 0o600).catch(() => undefined);
  terminal.warn(
    `${loaded.configPath} has changed, and replaces the changes from the review page. They are kept in ${kept}.`,
  );
  await pushProject(loaded, store, { ...options, force: true });
  return loaded;
}

/** Keeps the file, the functions and the cameras in step, whichever side changes. Returns how to stop. */
export async function followConfig(
  first: Settled,
  options: Options,
  store: Store,
  follower: { follow(settled: Settled): Promise<void> },
): Promise<() => Promise<void>> {
  const { configPath } = first;
  let [current, last] = [first, Promise.resolve()];
  let lastProblem: string | undefined;
  async function apply(settled: Settled): Promise<void> {
    if (settled.problem) terminal.warn(settled.problem);
    await follower.follow((current = settled));
  }
  /** Those that are in use already are only written again, as there may be room for them by now. */
  async function hasPageNews(): Promise<boolean> {
    const stored = await store.config.readCurrent();
    if (!stored || !(await hasUnpulledEdits(stored, options.data))) return false;
    const isInUse = current.problem !== undefined && current.yaml?.equals(stored.value);
    return !isInUse || (await pullPageEdits(stored, configPath, options.data)) === undefined;
  }

  await apply(first);
  const step = (isFileChanged: boolean): void => {
    last = last
      .then(async () => {
        if (!isFileChanged && !(await hasPageNews())) return;
        // A file with a mistake in it must not keep out the page's changes.
        const loaded = await loadProjectWithWarnings(options).catch((error: unknown) => {
          if (isFileChanged) throw error;
          return { ...current, problem: undefined };
        });
        if (isFileChanged) await checkModelFits(loaded);
        await apply(await settleConfig(loaded, options, store));
        terminal.info(`${configPath} changed. It takes effect within 10 s.`);
      })
      .catch((error: unknown) => {
        if (isFileChanged || messageOf(error) !== lastProblem)
          terminal.error(`${messageOf(error)}\nThe last good configuration stays in use.`);
        lastProblem = messageOf(error);
      });
  };
  const watcher = watch([configPath, ENV_FILE], {
    ignoreInitial: true,
    depth: 0,
    awaitWriteFinish: { stabilityThreshold: 200 },
  });
  watcher.on('all', () => step(true));
  const timer = setInterval(step, PAGE_CHECK_MS, false);
  return async () => {
    clearInterval(timer);
    await watcher.close();
    await last;
  };
}
