import { setFlagsFromString } from 'node:v8';
import { SECOND_MS } from '../shared/util/time.js';

let wasDelayed = false;

/**
 * Keeps V8's optimising compiler off for the first second of a process's first still, on which a cold start's alert
 * waits. An ordinary still passes through each loop once, so compiling them costs it more than it saves.
 */
export function delayOptimiserOnce(): void {
  if (wasDelayed) return;
  wasDelayed = true;
  setFlagsFromString('--no-turbofan');
  setTimeout(setFlagsFromString, SECOND_MS, '--turbofan').unref();
}
