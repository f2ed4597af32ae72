import { collectGarbage } from '../shared/util/collectGarbage.js';
import { SECOND_MS } from '../shared/util/time.js';
import { tuneHeap } from '../shared/util/tuneHeap.js';

const MAX_GARBAGE_BYTES = 10e6;

/** For a small computer. Call it before the libraries load. */
export function keepMemoryLow(everyMs = SECOND_MS / 8): void {
  tuneHeap();
  let leastBytes = 0;
  setInterval(() => {
    // Most stills die young, and collecting only the nursery costs a small part of a full collection.
    collectGarbage({ type: 'minor' });
    const bytes = process.memoryUsage().external;
    leastBytes = Math.min(leastBytes, bytes);
    if (bytes - leastBytes < MAX_GARBAGE_BYTES) return;
    collectGarbage();
    leastBytes = bytes;
  }, everyMs).unref();
}
