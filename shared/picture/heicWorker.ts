import { parentPort, workerData } from 'node:worker_threads';
import decode from 'heic-decode';
import type { Size } from '../domain/detection.js';
import { MAX_PICTURE_PIXELS } from './limits.js';

export interface HeicResult extends Size {
  /** Empty if the picture is over the limit. */
  readonly rgba: Uint8ClampedArray;
}

const [image] = await decode.all({ buffer: workerData as Uint8Array });
const { width, height } = image;
const rgba = width * height > MAX_PICTURE_PIXELS ? new Uint8ClampedArray() : (await image.decode()).data;
parentPort?.postMessage({ width, height, rgba } satisfies HeicResult, [rgba.buffer]);
