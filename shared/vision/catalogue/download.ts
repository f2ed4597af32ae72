import { codeOf, messageOf } from '../../util/errors.js';
import { sha256 } from '../../util/hash.js';
import { formatBytes } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import type { CatalogueModel } from './catalogue.js';

/** Room for a look-up whose first name server is dead, and a handshake. Each redirect has as long again. */
const STALL_TIMEOUT_MS = 30 * SECOND_MS;
const MAX_REDIRECTS = 20;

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
    const bytes = await receiveAnyWay(url, model, options);
    const found = sha256(bytes);
    if (found !== model.sha256) throw new Error(`its SHA-256 is ${found}, but should be ${model.sha256}`);
    return bytes;
  } catch (error) {
    // Without the query, which on a mirror may hold a signature.
    const from = options.mirrorUrl ? url.origin + url.pathname : url.host;
    throw new Error(`It could not be downloaded from ${from}: ${messageOf(error)}.`, { cause: error });
  }
}

/** A proxy that is set for the whole computer may have no way to a mirror in the house, so the direct way is tried too. */
async function receiveAnyWay(url: URL, model: CatalogueModel, options: DownloadOptions): Promise<Buffer> {
  const variable = Object.keys(process.env).find((name) => /^(https?|all)_proxy$/i.test(name) && process.env[name]);
  if (variable === undefined) return receive(url, model, options, false);
  return receive(url, model, options, true).catch((failure: unknown) =>
    receive(url, model, options, false).catch(() => {
      throw new Error(`with the proxy in ${variable}, ${messageOf(failure)}, and it fails without the proxy too`);
    }),
  );
}

async function receive(
  url: URL,
  model: CatalogueModel,
  { onProgress, stallTimeoutMs = STALL_TIMEOUT_MS }: DownloadOptions,
  usesProxy: boolean,
): Promise<Buffer> {
  // Node 20's fetch knows no proxies.
  const http = await import('@azure/core-rest-pipeline');
  const pipeline = http.createEmptyPipeline();
  if (usesProxy) pipeline.addPolicy(http.proxyPolicy());
  const abort = new AbortController();
  const stall = setTimeout(() => abort.abort(), stallTimeoutMs);

  async function get(from: URL, redirects = 0): Promise<NodeJS.ReadableStream> {
    const request = http.createPipelineRequest({
      url: from.href,
      abortSignal: abort.signal,
      allowInsecureConnection: true,
      streamResponseStatusCodes: new Set([200]),
    });
    const { status, headers, readableStreamBody } = await pipeline.sendRequest(http.createDefaultHttpClient(), request);
    stall.refresh();
    if (readableStreamBody) return readableStreamBody;
    const location = headers.get('location');
    if (location && redirects < MAX_REDIRECTS) return get(new URL(location, from), redirects + 1);
    throw new Error(`the server answered ${status}`);
  }

  const chunks: Buffer[] = [];
  let receivedBytes = 0;
  try {
    for await (const chunk of (await get(url)) as AsyncIterable<Buffer>) {
      stall.refresh();
      chunks.push(chunk);
      receivedBytes += chunk.length;
      if (receivedBytes > model.bytes) throw new Error(`it is larger than the expected ${formatBytes(model.bytes)}`);
      onProgress?.(receivedBytes, model);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined && !abort.signal.aborted) throw error;
    const cause = abort.signal.aborted
      ? `nothing arrived for ${formatDuration(stallTimeoutMs)}`
      : receivedBytes > 0
        ? `the transfer was cut after ${formatBytes(receivedBytes)} of ${formatBytes(model.bytes)}`
        : `the host cannot be reached (${code ?? ''})`;
    const advice = usesProxy || receivedBytes > 0 ? '' : '. Behind a proxy, set HTTPS_PROXY';
    throw new Error(cause + advice, { cause: error });
  } finally {
    clearTimeout(stall);
    abort.abort();
  }
}
