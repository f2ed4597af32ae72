import { readdir, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import pMap from 'p-map';
import { hasPictureName } from '../../../shared/picture/format.js';
import { codeOf } from '../../../shared/util/errors.js';
import { toBlobName } from '../../../shared/util/listFiles.js';
import { hasClipName } from '../../clips/clipFormat.js';
import { CameraError } from '../source.js';

/**
 * What is no still, by the name of the file or of a folder above it: hidden files, the thumbnails, bins and snapshots
 * of a NAS or an operating system, and the name under which Intellinet cameras write before they rename.
 */
const NO_STILL =
  /^[.~]|^[@#$](?!\d)|^(lost\+found|System Volume Information|RECYCLER|Network Trash Folder|Temporary Items|__MACOSX|Folder\.jpg|AlbumArt.*\.jpg)$|_tmp\.\w+$/i;

export interface FoundFile {
  readonly name: string;
  /** When it was written or moved here, by the file system's own clock. */
  readonly changedMs: number;
  /** By the clock of whatever wrote it. */
  readonly writtenMs: number;
  readonly bytes: number;
}

interface ScanOptions {
  /** Hears of each folder within the source that cannot be opened. */
  readonly onClosed?: (path: string) => void;
  /** Is asked about each video. Default: none is taken. */
  readonly takesClip?: () => boolean;
}

/** The pictures and clips that a source names, oldest first. */
export async function scanFolder(source: string, { onClosed, takesClip }: ScanOptions = {}): Promise<FoundFile[]> {
  const { folder, pattern } = splitPattern(source);
  async function namesUnder(parent: string): Promise<string[]> {
    const entries = await readdir(join(folder, parent), { withFileTypes: true }).catch((error: unknown) => {
      const advice = 'For a camera, give an address that starts with http:// or rtsp://, or a preset.';
      if (!parent)
        throw new CameraError(
          `The source is taken for a folder, which cannot be read (${codeOf(error) ?? ''}). ${advice}`,
        );
      // A recorder may prune a folder during the scan.
      if (codeOf(error) !== 'ENOENT') onClosed?.(join(folder, parent));
      return [];
    });
    const lists: string[][] = [];
    for (const entry of entries.filter(({ name }) => !NO_STILL.test(name))) {
      const name = join(parent, entry.name);
      lists.push(entry.isDirectory() ? await namesUnder(name) : [name]);
    }
    return lists.flat();
  }
  const describe = async (name: string): Promise<FoundFile[]> => {
    const stats = await stat(join(folder, name)).catch(() => undefined);
    return stats?.isFile() ? [{ name, changedMs: stats.ctimeMs, writtenMs: stats.mtimeMs, bytes: stats.size }] : [];
  };
  const pictures = (await namesUnder('')).filter(
    (name) =>
      (pattern?.test(toBlobName(name)) ?? true) && (hasPictureName(name) || (hasClipName(name) && takesClip?.())),
  );
  const files = (await pMap(pictures, describe, { concurrency: 16 })).flat();
  return files.sort((a, b) => a.writtenMs - b.writtenMs || a.name.localeCompare(b.name));
}

/** Only `*` and `?` are special, since cameras put brackets in their names. A pattern matches at any depth. */
export function splitPattern(source: string): { folder: string; pattern?: RegExp } {
  const parts = source.split(sep);
  const first = parts.findIndex((part) => /[*?]/.test(part));
  if (first < 0) return { folder: source };
  const wildcards: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };
  const expression = parts
    .slice(first)
    .join('/')
    .replace(/\*\*\/?|\W/g, (sign) => wildcards[sign] ?? `\\${sign}`);
  return { folder: parts.slice(0, first).join(sep) || sep, pattern: new RegExp(`(^|/)${expression}(/|$)`, 'i') };
}
