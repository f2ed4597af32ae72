import { appendFile, mkdir, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { z } from 'zod';
import { HOUR_MS } from '../../../shared/util/time.js';
import { Journal } from '../journal.js';
import type { FoundFile } from './scanFolder.js';

/** Files that have gone are forgotten once there are this many, and more than there are left. */
const MOST_GONE = 1000;

/** Version 1 held a time before which all was dealt with, and the files dealt with since, each with its `changedMs`. */
const firstSchema = z.object({
  version: z.literal(1),
  doneBeforeMs: z.number(),
  done: z.array(z.tuple([z.string(), z.number()])).transform((pairs) => new Map(pairs)),
});

/** It stays the same when a file is moved to another subfolder, or gets another owner or mode. */
export const versionOf = ({ name, writtenMs, bytes }: FoundFile): string =>
  `${Math.floor(writtenMs)} ${bytes} ${JSON.stringify(basename(name))}`;

/**
 * Which of a folder's files are dealt with. Kept on disk, so that a restart neither misses nor repeats one.
 * It lists them all, since "all before this time" stops being true when a clock is set back.
 */
export class Bookmark {
  /** The folder has never been scanned, or its bookmark cannot be read. */
  isNew = false;
  private first?: z.output<typeof firstSchema>;

  private constructor(
    private readonly journal: Journal,
    /** By the clock that dates files, which need not be this process's. */
    readonly openedMs: number,
  ) {
    if (journal.otherText === undefined) return;
    try {
      this.first = firstSchema.parse(JSON.parse(journal.otherText));
      // A time that is yet to come was written by a wrong clock.
      if (this.first.doneBeforeMs > openedMs) this.first.doneBeforeMs = openedMs - HOUR_MS;
    } catch {
      this.isNew = true;
    }
  }

  static async open(path?: string, onFailure?: () => void): Promise<Bookmark> {
    const journal = await Journal.open(path, onFailure);
    return new Bookmark(journal, path === undefined ? Date.now() : await touch(path).catch(() => Date.now()));
  }

  isDone(file: FoundFile): boolean {
    const { first } = this;
    if (first) return file.changedMs < first.doneBeforeMs || first.done.get(file.name) === file.changedMs;
    return this.journal.lines.has(versionOf(file));
  }

  markDone(files: readonly FoundFile[]): Promise<void> {
    return this.journal.add(files.map(versionOf));
  }

  /** Takes those of a scan's files that are dealt with. An empty scan may be of a share that is not mounted. */
  async keepOnly(done: readonly FoundFile[], scannedCount: number): Promise<void> {
    const isBloated = scannedCount > 0 && this.journal.lines.size > 2 * scannedCount + MOST_GONE;
    if (isBloated || this.isNew || this.first) await this.journal.replace(done.map(versionOf));
    [this.isNew, this.first] = [false, undefined];
  }
}

async function touch(path: string): Promise<number> {
  await mkdir(dirname(path), { recursive: true });
  await appendFile(path, '\n');
  return (await stat(path)).mtimeMs;
}
