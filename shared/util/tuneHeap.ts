import { setFlagsFromString } from 'node:v8';

/** For a process that handles pictures. Call it before the libraries load. */
export function tuneHeap(): void {
  // Pictures lie outside V8's heap but count towards its limit, which by default is so near the heap's size that every
  // other still brings a full collection. This room saves up to a third of a still's processor time.
  setFlagsFromString('--heap-growing-percent=150');
  // Loading the libraries would grow V8's nursery by 40 MB, which no later work needs.
  setFlagsFromString('--semi-space-growth-factor=1');
}
