import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import sharp from 'sharp';
import { packagePath } from '../util/files.js';
import type { HeicResult } from './heicWorker.js';
import { checkPixelLimit } from './limits.js';
import type { Pixels } from './picture.js';

/** In a thread of its own: the decoder blocks for a second, prints to standard output, and never returns memory. */
export async function decodeHeic(bytes: Uint8Array): Promise<Pixels> {
  const script = packagePath('dist', 'shared', 'picture', 'heicWorker.js');
  const worker = new Worker(script, { workerData: bytes, stdout: true, stderr: true, execArgv: [] });
  try {
    const [{ width, height, rgba }] = (await once(worker, 'message')) as [HeicResult];
    checkPixelLimit({ width, height });
    const image = sharp(rgba, { raw: { width, height, channels: 4 } });
    return { width, height, data: await image.flatten({ background: '#fff' }).raw().toBuffer() };
  } finally {
    await worker.terminate();
  }
}
