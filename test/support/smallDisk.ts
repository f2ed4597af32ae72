import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { succeeds } from './programs.js';

export const canMount = succeeds('unshare', '--map-root-user', '--mount', 'mount', '-t', 'tmpfs', 'none', '/mnt');

/** A real file system at `folder`, which only programs that are started `through` it see there. */
export async function mountSmallDisk(folder: string, megabytes: number) {
  const script = `mount -t tmpfs -o size=${megabytes}m none "$0" && echo && read _`;
  const holder = spawn('unshare', ['--map-root-user', '--mount', 'sh', '-c', script, folder]);
  await once(holder.stdout, 'data');
  /** Where other programs find it. */
  const outside = `/proc/${holder.pid}/root${folder}`;
  return {
    outside,
    through: ['nsenter', `--target=${holder.pid}`, '--user', '--mount', '--preserve-credentials', '--wd=.'],
    fill() {
      try {
        writeFileSync(join(outside, 'filler'), Buffer.alloc(megabytes * 2 ** 20), { flag: 'a' });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      }
    },
    free: () => rmSync(join(outside, 'filler'), { force: true }),
    unmount: () => void holder.kill(),
  };
}
