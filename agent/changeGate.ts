import { findChanges } from '../shared/picture/change/changes.js';
import { type View, viewOf } from '../shared/picture/change/view.js';
import { PictureError } from '../shared/picture/limits.js';
import { openPicture } from '../shared/picture/openPicture.js';
import type { Still } from './sources/source.js';

/**
 * Lets through a still that shows a change, the first calm one after it, by which the rules know that a visit is over,
 * and a heartbeat. Returns why the still cannot be read, if it cannot.
 */
export type ChangeGate = (still: Still) => Promise<string | undefined>;

export function changeGate(heartbeatMs: number, keep: (still: Still) => Promise<void>): ChangeGate {
  /** As of the last change, so that a slow one adds up. */
  let reference: View | undefined;
  let followsChange = false;
  let keptAtMs = -Infinity;
  return async (still) => {
    let view: View | undefined;
    let problem: string | undefined;
    try {
      view = await viewOf(await openPicture(still.bytes));
    } catch (error) {
      if (!(error instanceof PictureError)) throw error;
      problem = error.message;
    }
    const isChange = view && reference && findChanges(reference, view).length > 0;
    const isFirst = view && !reference;
    // An unreadable still goes as a heartbeat too, so that the owner comes to hear of it. Clocks can be set back.
    const isDue = Math.abs(still.atMs - keptAtMs) >= heartbeatMs;
    if (isFirst || isChange || followsChange || isDue) {
      await keep(still);
      keptAtMs = still.atMs;
      followsChange = isChange ?? false;
      if (isFirst || isChange) reference = view;
    }
    return problem;
  };
}
