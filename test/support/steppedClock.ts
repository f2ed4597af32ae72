import { execFileSync } from 'node:child_process';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from './programs.js';
import { scratch } from './scratch.js';

/** A wall clock for one program and its children, by libfaketime. Files' times and the monotonic clock stay true. */
export function steppedClock(offset: string) {
  const path = join(scratch(), 'offset');
  function set(next: string) {
    writeFileSync(`${path}.new`, next);
    renameSync(`${path}.new`, path);
  }
  set(offset);
  const env = {
    LD_PRELOAD: execFileSync(findProgram('faketime')!, ['-m', 'now', 'printenv', 'LD_PRELOAD'], {
      encoding: 'utf8',
    }).trim(),
    FAKETIME_TIMESTAMP_FILE: path,
    FAKETIME_NO_CACHE: '1',
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
    NO_FAKE_STAT: '1',
  };
  return { set, env };
}
