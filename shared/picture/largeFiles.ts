import pLimit from 'p-limit';
import { collectGarbage } from '../util/collectGarbage.js';

/** Storage copies a file several times over. A 4K camera's JPEG is smaller than this. */
export const LARGE_FILE_BYTES = 5e6;

const turn = pLimit(1);

/** For all that is done with one file, such as storing it, or opening and drawing it. Do not nest turns. */
export function inTurnIfLarge<T>(fileBytes: number, work: () => Promise<T>): Promise<T> {
  if (!(fileBytes > LARGE_FILE_BYTES)) return work();
  return turn(() => {
    collectGarbage();
    return work();
  });
}
