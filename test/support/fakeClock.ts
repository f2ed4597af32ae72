import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const PRELOAD = `
  import { readFileSync } from 'node:fs';
  const Real = Date;
  const now = () => Real.now() + Number(readFileSync(new URL('clock-offset', import.meta.url), 'utf8'));
  globalThis.Date = new Proxy(Real, {
    construct: (_, args, target) => Reflect.construct(Real, args.length > 0 ? args : [now()], target),
    get: (_, name) => (name === 'now' ? now : Real[name]),
  });`;

/** A wall clock for the one Node process that gets `env`. Unlike `steppedClock` it needs no program, and misses ffmpeg.
 * Its timers, and the times of its files, stay true. */
export function fakeClock(folder: string) {
  let offsetMs = 0;
  function set(ms: number) {
    writeFileSync(join(folder, 'next-offset'), String((offsetMs = ms)));
    renameSync(join(folder, 'next-offset'), join(folder, 'clock-offset'));
  }
  set(0);
  writeFileSync(join(folder, 'clock.mjs'), PRELOAD);
  return {
    env: { NODE_OPTIONS: `--import=${pathToFileURL(join(folder, 'clock.mjs')).href}` },
    /** So far ahead of the true time. */
    set,
    nowMs: () => Date.now() + offsetMs,
  };
}
