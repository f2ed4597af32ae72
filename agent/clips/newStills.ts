import { join } from 'node:path';
import { sha256, shortHash } from '../../shared/util/hash.js';
import type { Log } from '../../shared/util/log.js';
import { Journal } from '../sources/journal.js';
import type { Still } from '../sources/source.js';
import { headOf, readClip } from './readClip.js';

/** Over five hours of one camera's clips. */
const REMEMBERED_STILLS = 20_000;

export type ClipReader = (path: string, endMs: number, stopping: AbortSignal) => AsyncIterable<Still>;

/**
 * As `readClip`, but without the stills that the camera has sent before: in a clip that comes again, or in the start of
 * one whose rest has now come. A still counts as sent once the next is asked for.
 */
export function newStillsOf(camera: string, log: Log, stateFolder?: string): ClipReader {
  return async function* (path, endMs, stopping) {
    const journal = await Journal.open(stateFolder && join(stateFolder, `clips-${shortHash(camera)}.txt`));
    const sent: string[] = [];
    // A still is known by all that led up to it, since two clips of a calm view may share a frame.
    let id = sha256(await headOf(path));
    try {
      for await (const { createdMs, ...still } of readClip(path, endMs, stopping)) {
        id = shortHash(id, String(createdMs), sha256(still.bytes));
        if (journal.lines.has(id)) continue;
        yield still;
        sent.push(id);
      }
      if (sent.length === 0) log.info(`Camera ${camera}: A clip that has come before is passed over.`);
    } finally {
      if (journal.lines.size < 2 * REMEMBERED_STILLS) await journal.add(sent);
      else await journal.replace([...journal.lines, ...sent].slice(-REMEMBERED_STILLS));
    }
  };
}
