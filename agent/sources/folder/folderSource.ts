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
import { readClip } from '../../clips/readClip.js';
import type { Source, Still } from '../source.js';
import { Bookmark, type FolderFile } from './bookmark.js';
import { isBackdated, isCopy, type Precedent, takenMsOf } from './oldFiles.js';
import { type FoundFile, scanFolder, splitPattern } from './scanFolder.js';

/** A file that is still not a whole picture after this long without a change never will be. */
const ABANDONED_AFTER_MS = MINUTE_MS;

/** Many kinds of video can be read while they are being written, so a clip must have stopped growing. */
const CLIP_SETTLES_MS = 3 * SECOND_MS;

export interface FolderOptions {
  readonly everyMs: number;
  readonly takesClips: boolean;
  readonly log: Log;
  readonly bookmarkPath?: string;
}

/** Scans rather than subscribes, which works on network shares too. Files are never changed or removed. */
export function folderSource(source: string, { everyMs, takesClips, log, bookmarkPath }: FolderOptions): Source {
  const { folder } = splitPattern(source);
  const said = new Set<string>();
  function warnOnce(text: string): void {
    if (!said.has(text)) log.warn(text);
    said.add(text);
  }
  const scanning = {
    onClosed: (path: string) => warnOnce(`${path} cannot be opened, so it is passed over.`),
    takesClip() {
      if (!takesClips) warnOnce(`Videos in ${folder} are passed over. To take stills from them, set "clips: true".`);
      return takesClips;
    },
  };

  return async function* (signal) {
    // A still that comes while a slow disk saves the bookmark is new too.
    const startedMs = Date.now();
    const bookmark = await Bookmark.open(bookmarkPath);
    let lastScan = new Map<string, FoundFile>();
    let waitingSinceMs = new Map<string, number>();
    let precedent: Precedent | undefined;
    const versionOf = ({ name, changedMs }: FolderFile): string => `${changedMs} ${name}`;

    for (;;) {
      const nowMs = performance.now();
      const files = await scanFolder(source, scanning);
      const scanMs = performance.now() - nowMs;
      const undone = files.filter((file) => !bookmark.isDone(file));
      const waiting = new Set(undone);
      const finish = (done: readonly FoundFile[]): Promise<void> => {
        for (const file of done) waiting.delete(file);
        return bookmark.markDone(done, [...waiting]);
      };

      // A change of owner or mode touches a file without writing it.
      await finish(
        undone.filter((file) => {
          const before = lastScan.get(file.name);
          return (
            before?.writtenMs === file.writtenMs &&
            before.bytes === file.bytes &&
            !waitingSinceMs.has(versionOf(before))
          );
        }),
      );

      // A new name waits for the next scan, by when a copy shows as one. A name that is replaced over and over cannot.
      const ready = [...waiting].filter(({ name }) => lastScan.has(name));
      const backdated = [...waiting].filter(isBackdated);
      const newest = backdated.at(-1);
      if (newest && ready.some(isBackdated)) {
        const live = backdated.filter(({ changedMs }) => changedMs >= startedMs);
        const wasCopy = isCopy(live, precedent);
        const old = backdated.filter((file) => wasCopy || file.changedMs < startedMs);
        if (live.length > 0) precedent = { file: newest, wasCopy };
        if (old.length > 0) log.warn(`${pluralize('old still', old.length, true)} in ${folder} will raise no alert.`);
        await finish(old);
      }

      for (const file of ready.filter((one) => waiting.has(one))) {
        const unchangedMs = nowMs - (waitingSinceMs.get(versionOf(file)) ?? nowMs);
        if (hasClipName(file.name) && unchangedMs < CLIP_SETTLES_MS) continue;
        const [path, isAbandoned] = [join(folder, file.name), unchangedMs >= ABANDONED_AFTER_MS];
        const atMs = Math.floor(Math.min(file.changedMs < startedMs ? file.writtenMs : takenMsOf(file), Date.now()));
        let stillCount = 0;
        try {
          for await (const still of hasClipName(path)
            ? readClip(path, atMs, signal)
            : readStill(path, atMs, isAbandoned)) {
            yield still;
            stillCount++;
          }
        } catch (error) {
          signal.throwIfAborted();
          if (stillCount === 0 && !isAbandoned) continue;
          log.warn(`${path} is ${stillCount > 0 ? 'partly ' : ''}passed over. ${describeFileError(error)}`);
        }
        await finish([file]);
      }
      waitingSinceMs = new Map([...waiting].map(versionOf).map((key) => [key, waitingSinceMs.get(key) ?? nowMs]));
      lastScan = new Map(files.map((file) => [file.name, file]));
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
