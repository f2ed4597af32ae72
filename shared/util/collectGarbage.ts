import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

type Collect = (options?: { type: 'minor' }) => void;
let collect: Collect | undefined;

/** Pictures lie outside V8's heap, where it lets 64 MB and more pile up before it collects. */
export function collectGarbage(...options: Parameters<Collect>): void {
  if (!collect) setFlagsFromString('--expose-gc');
  (collect ??= runInNewContext('gc') as Collect)(...options);
}
