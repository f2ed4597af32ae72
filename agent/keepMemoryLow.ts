import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { SECOND_MS } from '../shared/util/time.js';

const MAX_GARBAGE_BYTES = 12e6;

/** For a small computer. Call it before the libraries load, since loading them is what makes V8 grow its nursery. */
export function keepMemoryLow(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  // Stills lie outside V8's heap, where it lets 64 MB and more pile up before it collects.
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc') as () => void;
  let leastBytes = 0;
  setInterval(() => {
    const bytes = process.memoryUsage().external;
    leastBytes = Math.min(leastBytes, bytes);
    if (bytes - leastBytes < MAX_GARBAGE_BYTES) return;
    collectGarbage();
    leastBytes = bytes;
  }, SECOND_MS / 4).unref();
}
