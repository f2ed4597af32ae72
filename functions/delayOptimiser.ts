import { setFlagsFromString } from 'node:v8';
import { SECOND_MS } from '../shared/util/time.js';

/** V8's own default. */
const MAX_OPTIMISED_BYTES = 60 * 1024;

let wasDelayed = false;

/**
 * Keeps V8's optimising compiler off for the first second of a process's first still, on which a cold start's alert
 * waits. An ordinary still passes through each loop once, so compiling them costs it more than it saves.
 */
export function delayOptimiserOnce(): void {
  if (wasDelayed) return;
  wasDelayed = true;
  setFlagsFromString('--max-optimized-bytecode-size=0');
  setTimeout(setFlagsFromString, SECOND_MS, `--max-optimized-bytecode-size=${MAX_OPTIMISED_BYTES}`).unref();
}
