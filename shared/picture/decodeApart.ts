import { execFile } from 'node:child_process';
import type { Size } from '../domain/detection.js';
import { packagePath } from '../util/files.js';
import { PictureError } from './limits.js';
import type { Pixels } from './picture.js';

export const REFUSED_STATUS = 65;

/** Decodes a HEIC in a process of its own, since libheif blocks for seconds and frees nothing. */
export function decodeApart(file: Buffer, { width, height }: Size): Promise<Pixels> {
  const script = packagePath('dist', 'shared', 'picture', 'decodeMain.js');
  const args = [script, file.length, width, height].map(String);
  return new Promise((resolve, reject) => {
    const child = execFile(process.execPath, args, { encoding: 'buffer', maxBuffer: Infinity }, (error, data, log) => {
      if (!error) resolve({ width, height, data });
      else if (error.code === REFUSED_STATUS) reject(new PictureError(String(data)));
      // That is no fault of the picture's, so it is worth trying again.
      else reject(new Error(`The decoder stopped (${error.signal ?? String(error.code)}). ${String(log)}`.trim()));
    });
    child.stdin?.on('error', () => undefined).end(file);
  });
}
