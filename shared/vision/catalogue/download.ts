import { codeOf, messageOf } from '../../util/errors.js';
import { sha256 } from '../../util/hash.js';
import { formatBytes } from '../../util/text.js';
import { formatDuration } from '../../util/time.js';
import type { CatalogueModel } from './catalogue.js';

export interface DownloadOptions {
  /** Used in place of the publisher. */
  readonly mirrorUrl?: string;
  readonly onProgress?: (receivedBytes: number, model: CatalogueModel) => void;
  /** Give up after this long without a byte. */
  readonly stallTimeoutMs?: number;
}

/** Returns only bytes that match the catalogue's hash. */
export async function download(model: CatalogueModel, options: DownloadOptions = {}): Promise<Buffer> {
  const url = new URL(options.mirrorUrl ?? model.baseUrl);
  url.pathname = `${url.pathname.replace(/\/$/, '')}/${model.fileName}`;
  try {
    const bytes = await receive(url, model, options);
    const found = sha256(bytes);
    if (found !== model.sha256) throw new Error(`its SHA-256 is ${found}, but should be ${model.sha256}`);
    return bytes;
  } catch (error) {
    // Without the query, which on a mirror may hold a signature.
    const from = options.mirrorUrl ? url.origin + url.pathname : url.host;
    throw new Error(`It could not be downloaded from ${from}: ${messageOf(error)}.`, { cause: error });
  }
}

async function receive(
  url: URL,
  model: CatalogueModel,
  { onProgress, stallTimeoutMs = 5000 }: DownloadOptions,
): Promise<Buffer> {
  const abort = new AbortController();
  const stall = setTimeout(() => abort.abort(), stallTimeoutMs);
  const chunks: Uint8Array[] = [];
  let receivedBytes = 0;
  try {
    const response = await fetch(url, { signal: abort.signal });
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
      stall.refresh();
      chunks.push(chunk);
      receivedBytes += chunk.length;
      if (receivedBytes > model.bytes) throw new Error(`it is larger than the expected ${formatBytes(model.bytes)}`);
      onProgress?.(receivedBytes, model);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (abort.signal.aborted)
      throw new Error(`nothing arrived for ${formatDuration(stallTimeoutMs)}`, { cause: error });
    // fetch reports every network fault as a TypeError, with the real one as its cause.
    if (!(error instanceof TypeError)) throw error;
    const cause =
      receivedBytes > 0
        ? `the transfer was cut after ${formatBytes(receivedBytes)} of ${formatBytes(model.bytes)}`
        : `the host cannot be reached (${codeOf(error.cause) ?? messageOf(error.cause ?? error)})`;
    throw new Error(cause, { cause: error });
  } finally {
    clearTimeout(stall);
    abort.abort();
  }
}
