import { codeOf, messageOf } from '../../util/errors.js';
import { sha256 } from '../../util/hash.js';
import { formatBytes } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import type { CatalogueModel } from './catalogue.js';

/** Room for a look-up whose first name server is dead, and the handshakes of a redirect. */
const STALL_TIMEOUT_MS = 30 * SECOND_MS;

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
  const variable = Object.keys(process.env).find((name) => /^https?_proxy$/i.test(name) && process.env[name]);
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
  // Node 20's own fetch knows no proxies, and gives a connection 10 s.
  const { Agent, EnvHttpProxyAgent, fetch } = await import('undici');
  const dispatcher = new (usesProxy ? EnvHttpProxyAgent : Agent)({ connectTimeout: stallTimeoutMs });
  const abort = new AbortController();
  const stall = setTimeout(() => abort.abort(), stallTimeoutMs);
  const chunks: Uint8Array[] = [];
  let receivedBytes = 0;
  try {
    const response = await fetch(url, { signal: abort.signal, dispatcher });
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
    const advice = usesProxy || receivedBytes > 0 ? '' : '. Behind a proxy, set HTTPS_PROXY';
    if (abort.signal.aborted)
      throw new Error(`nothing arrived for ${formatDuration(stallTimeoutMs)}${advice}`, { cause: error });
    // fetch reports every network fault as a TypeError, with the real one as its cause.
    if (!(error instanceof TypeError)) throw error;
    const cause =
      receivedBytes > 0
        ? `the transfer was cut after ${formatBytes(receivedBytes)} of ${formatBytes(model.bytes)}`
        : `the host cannot be reached (${codeOf(error.cause) ?? messageOf(error.cause ?? error)})`;
    throw new Error(cause + advice, { cause: error });
  } finally {
    clearTimeout(stall);
    await dispatcher.destroy();
  }
}
