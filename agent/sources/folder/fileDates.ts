import { HOUR_MS, MINUTE_MS } from '../../../shared/util/time.js';
import type { FoundFile } from './scanFolder.js';

/** Files' own times are believed if the newest was written no longer than this before it came. */
const BELIEVED_MS = { whileWatching: MINUTE_MS, beforeStart: HOUR_MS };

/** Says when a folder's stills were taken, by this process's clock, whichever clock has dated their files. */
export class FileDates {
  private lastMs = -Infinity;

  /**
   * For files that have turned up together, of which `newest` was written last. They keep their distances, which
   * tracking needs. `startMs` is for those that were there at the start: the present, by the clock that dates files.
   */
  forBatch(newest: FoundFile, startMs?: number): (file: FoundFile) => number {
    const cameMs = Date.now() - Math.max(0, (startMs ?? -Infinity) - newest.changedMs);
    const lagMs = cameMs - newest.writtenMs;
    const isBelieved = lagMs >= 0 && lagMs <= BELIEVED_MS[startMs === undefined ? 'whileWatching' : 'beforeStart'];
    const { lastMs } = this;
    this.lastMs = isBelieved ? newest.writtenMs : cameMs;
    // A sync may take several scans, and its later stills must not be dated before its earlier ones.
    return ({ writtenMs }) =>
      Math.floor(isBelieved ? writtenMs : Math.min(cameMs, Math.max(lastMs, writtenMs + lagMs)));
  }
}
