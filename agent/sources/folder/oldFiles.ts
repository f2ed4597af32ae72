// A file has two times: when its writer says that it was taken, and when it came here. A new still may be far behind
// by either, if it was synced late or a clock is wrong. So a file counts as old only on strong signs.

import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../shared/util/time.js';
import type { FoundFile } from './scanFolder.js';

/** How far back the first scan looks, since a folder that is new to the agent may hold years of stills. */
const LOOK_BACK_MS = HOUR_MS;
/** A late sync, or a clock in the wrong time zone, is behind by less than this. */
const OLD_AFTER_MS = 2 * DAY_MS;
/** Times that differ by no more than this agree. */
const SLACK_MS = MINUTE_MS;
/** A camera sends no more stills than this at once. */
const LARGEST_BURST = 20;
/** A clock that was never set is before this year. */
const UNSET_CLOCK_BEFORE_MS = Date.UTC(2005, 0);
/** A copy may take several scans, and its last file come alone. */
const COPY_PAUSE_MS = 5 * SECOND_MS;

const lagMsOf = ({ changedMs, writtenMs }: FoundFile): number => changedMs - writtenMs;
const isBackdated = (file: FoundFile): boolean => lagMsOf(file) > OLD_AFTER_MS;

/** For a folder's first scan ever. The agent has been running for `runningMs` by then. */
export const isRecent = (file: FoundFile, nowMs: number, runningMs: number): boolean =>
  Math.abs(nowMs - file.changedMs) <= LOOK_BACK_MS &&
  (lagMsOf(file) <= LOOK_BACK_MS || file.changedMs > nowMs - runningMs);

/** Tells old stills that turn up in a folder from new ones. */
export class OldFiles {
  /** The latest backdated file of an earlier scan, and what it was taken for. */
  private precedent?: { readonly file: FoundFile; readonly wasCopy: boolean };

  /** Both lists are in the order of writing. */
  among(waiting: readonly FoundFile[], done: readonly FoundFile[]): FoundFile[] {
    // What was written after all that came in good time is news, however late it comes.
    const latestMs = done.findLast((file) => !isBackdated(file))?.writtenMs ?? Infinity;
    const behind = waiting.filter(({ writtenMs }) => writtenMs < latestMs);
    const backdated = behind.filter(isBackdated);
    const [file, wasCopy] = [backdated.at(-1), this.isCopy(backdated)];
    if (file) this.precedent = { file, wasCopy };
    // These were here all along, but out of sight: on a share that was not mounted, or videos before "clips: true".
    const lastCameMs = waiting.reduce((most, { changedMs }) => Math.max(most, changedMs), -Infinity);
    const hasSurfaced = ({ changedMs }: FoundFile): boolean =>
      changedMs < lastCameMs - LOOK_BACK_MS && Math.abs(Date.now() - changedMs) > OLD_AFTER_MS;
    return behind.filter((one) => (wasCopy && isBackdated(one)) || hasSurfaced(one));
  }

  /** Whether backdated files that have turned up together are a copy of old ones. */
  private isCopy(files: readonly FoundFile[]): boolean {
    const [first, last] = [files[0], files.at(-1)];
    if (!first || !last) return false;
    const isBulk = files.length > LARGEST_BURST || Math.abs(lagMsOf(first) - lagMsOf(last)) > SLACK_MS;
    if (this.precedent) {
      const { file, wasCopy } = this.precedent;
      if (Math.abs(first.changedMs - file.changedMs) < COPY_PAUSE_MS) return wasCopy || isBulk;
      // A wrong clock still runs, so its files lag by the same time again.
      if (Math.abs(lagMsOf(last) - lagMsOf(file)) < COPY_PAUSE_MS) return false;
    }
    return isBulk || (files.length > 1 && first.writtenMs > UNSET_CLOCK_BEFORE_MS);
  }
}
