// A file has two times: when its writer says that it was taken, and when it came here. If they are far apart, it is
// either an old still that was copied, or a new one from a camera whose clock is wrong.

import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../shared/util/time.js';
import type { FoundFile } from './scanFolder.js';

const OLD_AFTER_MS = HOUR_MS;
/** Times that differ by no more than this agree. */
const SLACK_MS = MINUTE_MS;
/** A camera sends no more stills than this at once. */
const LARGEST_BURST = 20;
/** A clock in the wrong time zone is off by less than this, and one that was never set is before that year. */
const [WRONG_ZONE_MS, UNSET_CLOCK_BEFORE_MS] = [2 * DAY_MS, Date.UTC(2005, 0)];
/** A copy may take several scans, and its last file come alone. */
const COPY_PAUSE_MS = 5 * SECOND_MS;

const lagMsOf = ({ changedMs, writtenMs }: FoundFile): number => changedMs - writtenMs;
export const isBackdated = (file: FoundFile): boolean => lagMsOf(file) > OLD_AFTER_MS;

/** When a still that has come while the agent watches was taken. */
export const takenMsOf = (file: FoundFile): number =>
  Math.abs(lagMsOf(file)) > SLACK_MS ? file.changedMs : file.writtenMs;

/** The latest backdated file of an earlier scan, and what it was taken for. */
export interface Precedent {
  readonly file: FoundFile;
  readonly wasCopy: boolean;
}

/** Whether backdated files that have turned up together, oldest first, are a copy of old ones. */
export function isCopy(files: readonly FoundFile[], precedent?: Precedent): boolean {
  const [first, last] = [files[0], files.at(-1)];
  if (!first || !last) return false;
  if (files.length > LARGEST_BURST || Math.abs(lagMsOf(first) - lagMsOf(last)) > SLACK_MS) return true;
  if (precedent) {
    const { file, wasCopy } = precedent;
    if (first.changedMs - file.changedMs < COPY_PAUSE_MS) return wasCopy;
    // A wrong clock still runs, so its files lag by the same time again.
    if (Math.abs(lagMsOf(first) - lagMsOf(file)) < COPY_PAUSE_MS) return false;
  }
  return files.length > 1 && lagMsOf(first) > WRONG_ZONE_MS && first.writtenMs > UNSET_CLOCK_BEFORE_MS;
}
