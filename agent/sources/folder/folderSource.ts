import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pluralize from 'pluralize';
import { PictureError } from '../../../shared/picture/limits.js';
import { openForAnalysis } from '../../../shared/picture/openForAnalysis.js';
import { readPictureFile } from '../../../shared/picture/pictureFiles.js';
import { describeFileError } from '../../../shared/util/files.js';
import type { Log } from '../../../shared/util/log.js';
import { MINUTE_MS, SECOND_MS } from '../../../shared/util/time.js';
import { hasClipName } from '../../clips/clipFormat.js';
import type { ClipReader } from '../../clips/newStills.js';
import type { Source, Still } from '../source.js';
import { Bookmark, versionOf } from './bookmark.js';
import { FileDates } from './fileDates.js';
import { isRecent, OldFiles } from './oldFiles.js';
import { type FoundFile, scanFolder, splitPattern } from './scanFolder.js';

/** A file that is still not a whole picture after this long without a change never will be. */
const ABANDONED_AFTER_MS = MINUTE_MS;

/** Many kinds of video can be read while they are being written, so a clip must have stopped growing. */
const CLIP_SETTLES_MS = 3 * SECOND_MS;

export interface FolderOptions {
  readonly everyMs: number;
  /** Without it, videos are passed over. */
  readonly readClip?: ClipReader;
  readonly log: Log;
  readonly bookmarkPath?: string;
}

interface Waiting {
  /** When this version of the file was first seen, by `performance.now()`. */
  readonly sinceMs: number;
  readonly atMs: number;
}

/** Scans rather than subscribes, which works on network shares too. Files are never changed or removed. */
export function folderSource(source: string, { everyMs, readClip, log, bookmarkPath }: FolderOptions): Source {
  const { folder } = splitPattern(source);
  const madeMs = performance.now();
  const said = new Set<string>();
  function warnOnce(text: string): void {
    if (!said.has(text)) log.warn(text);
    said.add(text);
  }
  const scanning = {
    onClosed: (path: string) => warnOnce(`${path} cannot be opened, so it is passed over.`),
    takesClip() {
      if (!readClip) warnOnce(`Videos in ${folder} are passed over. To take stills from them, set "clips: true".`);
      return readClip !== undefined;
    },
  };

  /** Returns whether the file is dealt with. */
  async function* take(
    { name }: FoundFile,
    takenMs: number,
    unchangedMs: number,
    signal: AbortSignal,
  ): AsyncGenerator<Still, boolean> {
    const [path, isAbandoned] = [join(folder, name), unchangedMs >= ABANDONED_AFTER_MS];
    if (hasClipName(name) && unchangedMs < CLIP_SETTLES_MS) return false;
    // The clock may have been set back while the file waited.
    const atMs = Math.min(takenMs, Date.now());
    let stillCount = 0;
    try {
      for await (const still of readClip && hasClipName(name)
        ? readClip(path, atMs, signal)
        : readStill(path, atMs, isAbandoned)) {
        yield still;
        stillCount++;
      }
    } catch (error) {
      signal.throwIfAborted();
      if (stillCount === 0 && !isAbandoned) return false;
      log.warn(`${path} is ${stillCount > 0 ? 'partly ' : ''}passed over. ${describeFileError(error)}`);
    }
    return true;
  }

  return async function* (signal) {
    const bookmark = await Bookmark.open(bookmarkPath, () =>
      warnOnce(`${bookmarkPath ?? ''} cannot be saved, so a restart may repeat stills. Check its disk.`),
    );
    const [oldFiles, dates] = [new OldFiles(), new FileDates()];
    let lastNames: Set<string> | undefined;
    let waiting = new Map<string, Waiting>();
    function sayOld({ length }: readonly FoundFile[]): void {
      if (length > 0) log.warn(`${pluralize('old still', length, true)} in ${folder} will raise no alert.`);
    }

    for (;;) {
      const nowMs = performance.now();
      const files = await scanFolder(source, scanning);
      const scanMs = performance.now() - nowMs;
      const { isNew, openedMs } = bookmark;
      const [done, undone]: [FoundFile[], FoundFile[]] = [[], []];
      for (const file of files)
        ((isNew ? !isRecent(file, openedMs, nowMs - madeMs) : bookmark.isDone(file)) ? done : undone).push(file);
      if (isNew) sayOld(done);
      await bookmark.keepOnly(done, files.length);

      // A new name waits for the next scan, by when a copy shows as one. A name that is replaced over and over cannot.
      const isReady = ({ name }: FoundFile): boolean => lastNames?.has(name) ?? false;
      const old = undone.some(isReady) ? oldFiles.among(undone, done) : [];
      sayOld(old);
      await bookmark.markDone(old);

      const fresh = undone.filter((file) => !bookmark.isDone(file));
      const newest = fresh.findLast((file) => !waiting.has(versionOf(file)));
      const dateOf = newest ? dates.forBatch(newest, lastNames ? undefined : openedMs) : Date.now;
      const before = waiting;
      waiting = new Map();
      for (const file of fresh) {
        const entry = before.get(versionOf(file)) ?? { sinceMs: nowMs, atMs: dateOf(file) };
        waiting.set(versionOf(file), entry);
        if (isReady(file) && (yield* take(file, entry.atMs, nowMs - entry.sinceMs, signal)))
          await bookmark.markDone([file]);
      }
      lastNames = new Set(files.map(({ name }) => name));
      // A large folder takes long to scan; this keeps scanning to a fraction of the time.
      await sleep(Math.max(everyMs, 4 * scanMs), undefined, { signal });
    }
  };
}

/** Only decoding tells a whole file from one whose upload has stalled. One that will never be whole goes as it is. */
async function* readStill(path: string, atMs: number, isAbandoned: boolean): AsyncGenerator<Still> {
  const bytes = await readPictureFile(path);
  const { damage } = await openForAnalysis(bytes);
  if (damage && !isAbandoned) throw new PictureError(damage);
  yield { bytes, atMs };
}
