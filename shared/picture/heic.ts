import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import sharp, { type Sharp } from 'sharp';
import { packagePath } from '../util/files.js';
import type { HeicResult } from './heicWorker.js';
import { PictureError } from './limits.js';

/** In a thread of its own: the decoder blocks for seconds, prints to standard output, and never returns memory. */
export async function decodeHeic(bytes: Uint8Array): Promise<Sharp> {
  const script = packagePath('dist', 'shared', 'picture', 'heicWorker.js');
  const worker = new Worker(script, { workerData: bytes, stdout: true, stderr: true, execArgv: [] });
  try {
    const [{ data, ...raw }] = (await once(worker, 'message')) as [HeicResult];
    return sharp(data, { raw });
  } catch (error) {
    // An error loses its class on the way from another thread.
    throw error instanceof Error && error.name === PictureError.name ? new PictureError(error.message) : error;
  } finally {
    await worker.terminate();
  }
}
