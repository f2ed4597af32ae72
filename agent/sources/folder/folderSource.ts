import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { hasPictureName } from '../../../shared/picture/format.js';
import { PictureError } from '../../../shared/picture/limits.js';
import { openForAnalysis } from '../../../shared/picture/openForAnalysis.js';
import { readPictureFile } from '../../../shared/picture/pictureFiles.js';
import { codeOf } from '../../../shared/util/errors.js';
import { describeFileError } from '../../../shared/util/files.js';
import type { Log } from '../../../shared/util/log.js';
import { MINUTE_MS } from '../../../shared/util/time.js';
import { CameraError, type Source } from '../source.js';
import { Bookmark, type FolderFile } from './bookmark.js';

/** A file that is still not a whole picture after this long without a change never will be. */
const ABANDONED_AFTER_MS = MINUTE_MS;
/** Hidden files, and the name under which Intellinet cameras write before they rename. */
const PASSING_NAME = /(^|[\\/])\.|_tmp\.\w+$/i;

interface FoundFile extends FolderFile {
  readonly writtenMs: number;
}

export interface FolderOptions {
  readonly everyMs: number;
  readonly log: Log;
  readonly bookmarkPath?: string;
}

/** The pictures under `folder`, oldest first. */
export async function scanFolder(folder: string): Promise<FoundFile[]> {
  const names = await readdir(folder, { recursive: true }).catch((error: unknown) => {
    const advice = 'For a camera, give an address that starts with http:// or rtsp://, or a preset.';
    throw new CameraError(`The source is taken for a folder, which cannot be read (${codeOf(error) ?? ''}). ${advice}`);
  });
  const describe = async (name: string): Promise<FoundFile[]> => {
    const stats = await stat(join(folder, name)).catch(() => undefined);
    return stats?.isFile() ? [{ name, changedMs: stats.ctimeMs, writtenMs: stats.mtimeMs }] : [];
  };
  const pictures = names.filter((name) => hasPictureName(name) && !PASSING_NAME.test(name));
  const files = (await pMap(pictures, describe, { concurrency: 16 })).flat();
  return files.sort((a, b) => a.writtenMs - b.writtenMs || a.name.localeCompare(b.name));
}

/** Scans rather than subscribes, which works on network shares too. Files are never changed or removed. */
export function folderSource(folder: string, { everyMs, log, bookmarkPath }: FolderOptions): Source {
  return async function* (signal) {
    const bookmark = await Bookmark.open(bookmarkPath);
    let firstSeenMs = new Map<string, number>();
    const versionOf = ({ name, changedMs }: FolderFile): string => `${changedMs} ${name}`;

    for (;;) {
      const startedMs = performance.now();
      const waiting = new Set((await scanFolder(folder)).filter((file) => !bookmark.isDone(file)));
      const scanMs = performance.now() - startedMs;
      firstSeenMs = new Map([...waiting].map(versionOf).map((key) => [key, firstSeenMs.get(key) ?? startedMs]));

      for (const file of waiting) {
        const unchangedForMs = startedMs - (firstSeenMs.get(versionOf(file)) ?? startedMs);
        if (unchangedForMs === 0) continue;
        const isAbandoned = unchangedForMs >= ABANDONED_AFTER_MS;
        const outcome = await readStill(join(folder, file.name), isAbandoned).catch(describeFileError);
        if (typeof outcome !== 'string')
          yield { bytes: outcome, atMs: Math.floor(Math.min(file.writtenMs, Date.now())) };
        else if (!isAbandoned) continue;
        else log.warn(`${join(folder, file.name)} is passed over. ${outcome}`);
        waiting.delete(file);
        await bookmark.markDone(file, [...waiting]);
      }
      // A large folder takes long to scan; this keeps scanning to a fraction of the time.
      await sleep(Math.max(everyMs, 4 * scanMs), undefined, { signal });
    }
  };
}

/** Only decoding tells a whole file from one whose upload has stalled. One that will never be whole goes as it is. */
async function readStill(path: string, isAbandoned: boolean): Promise<Buffer> {
  const bytes = await readPictureFile(path);
  const { damage } = await openForAnalysis(bytes);
  if (damage && !isAbandoned) throw new PictureError(damage);
  return bytes;
}
