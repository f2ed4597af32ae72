import { watch } from 'chokidar';
import type { Capture } from '../../local/capture.js';
import { ENV_FILE } from '../../shared/config/fileNames.js';
import type { Project } from '../../shared/config/project.js';
import type { Store } from '../../shared/storage/store.js';
import { codeOf, messageOf } from '../../shared/util/errors.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { checkModelFits } from '../loadModel.js';
import { loadProjectWithWarnings, type ProjectOptions } from '../loadProject.js';
import { hasUnpulledEdits, pullConfig } from '../pageEdits.js';
import { pushProject } from '../pushProject.js';
import { terminal } from '../terminal.js';

const PAGE_CHECK_MS = SECOND_MS;

type Options = ProjectOptions & { readonly data: string };

/** Writes changes from the review page into the file. Returns whether there were any. */
export async function adoptPageEdits(store: Store, path: string, dataFolder: string): Promise<boolean> {
  const stored = await store.config.readCurrent();
  if (!stored || !(await hasUnpulledEdits(stored, dataFolder))) return false;
  const backup = await pullConfig(stored, path, dataFolder);
  terminal.info(`${path} now has the changes that were made on the review page.`);
  if (backup) terminal.warn(`It had changes of its own too, which are not in use. They are kept in ${backup}.`);
  return true;
}

/** Keeps the file, the functions and the cameras in step, whichever side changes. Returns how to stop. */
export async function followConfig(
  project: Project,
  options: Options,
  store: Store,
  capture: Pick<Capture, 'follow'>,
): Promise<() => Promise<void>> {
  await capture.follow(project);
  let last = Promise.resolve();
  let lastProblem: string | undefined;
  const step = (isFileChanged: boolean): void => {
    last = last
      .then(async () => {
        if (!(await adoptPageEdits(store, project.configPath, options.data)) && !isFileChanged) return;
        const changed = await loadProjectWithWarnings(options);
        await checkModelFits(changed);
        await pushProject(changed, store, options);
        await capture.follow(changed);
        terminal.info(`${changed.configPath} changed. It takes effect within 10 s.`);
      })
      .catch((error: unknown) => {
        // A change from the page that cannot be written, as on a full disk, is tried again every second.
        if (isFileChanged || (codeOf(error) ?? messageOf(error)) !== lastProblem)
          terminal.error(`${messageOf(error)}\nThe last good configuration stays in use.`);
        lastProblem = codeOf(error) ?? messageOf(error);
      });
  };
  const watcher = watch([project.configPath, ENV_FILE], {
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
