import { z } from 'zod';
import { readFileIfPresent, writeFileAtomically } from '../../../shared/util/files.js';
import { HOUR_MS, MINUTE_MS } from '../../../shared/util/time.js';

/** How far back the first scan looks, since a folder that is new to the agent may hold years of stills. */
const FIRST_LOOK_BACK_MS = HOUR_MS;
/** The bookmark stays this far behind, since file systems round their times and a scan takes a while. */
const OVERLAP_MS = MINUTE_MS;

const bookmarkSchema = z.object({
  version: z.literal(1),
  /** Whatever last changed before this is dealt with. */
  doneBeforeMs: z.number(),
  /** The files dealt with since `doneBeforeMs`, each with the time at which it changed. */
  done: z.array(z.tuple([z.string(), z.number()])),
});

export interface FolderFile {
  readonly name: string;
  /** When it was written or moved here, by the file system's own clock. */
  readonly changedMs: number;
}

/** How far through a folder the agent is. Kept on disk, so that a restart neither misses nor repeats a file. */
export class Bookmark {
  private constructor(
    private readonly path: string | undefined,
    private doneBeforeMs: number,
    private readonly done: Map<string, number>,
  ) {}

  static async open(path?: string): Promise<Bookmark> {
    const bytes = path === undefined ? undefined : await readFileIfPresent(path);
    try {
      const { doneBeforeMs, done } = bookmarkSchema.parse(JSON.parse(String(bytes)));
      return new Bookmark(path, doneBeforeMs, new Map(done));
    } catch {
      // Starting afresh at worst uploads a still again, which the pipeline knows for a repeat.
      const fresh = new Bookmark(path, Date.now() - FIRST_LOOK_BACK_MS, new Map());
      await fresh.save();
      return fresh;
    }
  }

  isDone({ name, changedMs }: FolderFile): boolean {
    return changedMs < this.doneBeforeMs || this.done.get(name) === changedMs;
  }

  /** `waiting` is every file that is known and not done. */
  async markDone(files: readonly FolderFile[], waiting: readonly FolderFile[]): Promise<void> {
    const [file] = files;
    if (!file) return;
    for (const { name, changedMs } of files) this.done.set(name, changedMs);
    const earliestMs = waiting.reduce((least, { changedMs }) => Math.min(least, changedMs), file.changedMs);
    this.doneBeforeMs = Math.max(this.doneBeforeMs, earliestMs - OVERLAP_MS);
    for (const [name, changedMs] of this.done) if (changedMs < this.doneBeforeMs) this.done.delete(name);
    await this.save();
  }

  private async save(): Promise<void> {
    const stored: z.infer<typeof bookmarkSchema> = {
      version: 1,
      doneBeforeMs: this.doneBeforeMs,
      done: [...this.done],
    };
    if (this.path !== undefined) await writeFileAtomically(this.path, JSON.stringify(stored));
  }
}
