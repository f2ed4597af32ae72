import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { SECOND_MS } from '../shared/util/time.js';
import { tuneHeap } from '../shared/util/tuneHeap.js';

const MAX_GARBAGE_BYTES = 10e6;

/** For a small computer. Call it before the libraries load. */
export function keepMemoryLow(everyMs = SECOND_MS / 8): void {
  tuneHeap();
  // Stills lie outside V8's heap, where it lets 64 MB and more pile up before it collects.
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc') as (options?: { type: 'minor' }) => void;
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
