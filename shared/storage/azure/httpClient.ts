import { Readable } from 'node:stream';
import { toHttpHeadersLike } from '@azure/core-http-compat';
import {
  createDefaultHttpClient,
  createHttpHeaders,
  createPipelineRequest,
  RestError,
} from '@azure/core-rest-pipeline';
import type { HttpOperationResponse, StoragePipelineOptions, WebResource } from '@azure/storage-blob';
import { codeOf } from '../../util/errors.js';
import { SECOND_MS } from '../../util/time.js';

/** How long storage may say nothing. It allows itself 30 s over a listing. */
const SILENCE_MS = { usual: 10 * SECOND_MS, listing: 35 * SECOND_MS };
/** An upload also gets the time that its body takes on a poor line. */
const SLOWEST_BYTES_PER_MS = 20;
/** The storage SDK tries again after any error whose message holds this. */
const WORTH_RETRYING = 'REQUEST_SEND_ERROR';
const GATEWAY_FAILURES = [408, 502, 504];

const transport = createDefaultHttpClient();

/** For every storage client. By itself the SDK waits for ever, and retries only some failures of the network. */
export const storageOptions = (maxTries: number): Pick<StoragePipelineOptions, 'retryOptions' | 'httpClient'> => ({
  retryOptions: { maxTries, retryDelayInMs: 250, maxRetryDelayInMs: 10_000 },
  httpClient: { sendRequest },
});

async function sendRequest(request: WebResource): Promise<HttpOperationResponse> {
  const { url, abortSignal } = request;
  const limit = new AbortController();
  const abort = (): void => limit.abort();
  const uploadMs = Number(request.headers.get('content-length') ?? 0) / SLOWEST_BYTES_PER_MS;
  const timer = setTimeout(abort, uploadMs + SILENCE_MS[url.includes('comp=list') ? 'listing' : 'usual']);
  abortSignal?.addEventListener('abort', abort);
  try {
    const response = await exchange(request, limit.signal, () => timer.refresh());
    if (!GATEWAY_FAILURES.includes(response.status)) return response;
    throw new RestError(`Storage answered ${response.status}.`, { statusCode: response.status });
  } catch (error) {
    if (abortSignal?.aborted) throw error;
    const code = limit.signal.aborted ? 'ETIMEDOUT' : codeOf(error);
    const statusCode = error instanceof RestError ? error.statusCode : undefined;
    throw new RestError(`${WORTH_RETRYING}: storage failed with ${statusCode ?? code ?? 'no answer'}.`, {
      code,
      statusCode,
    });
  } finally {
    clearTimeout(timer);
    abortSignal?.removeEventListener('abort', abort);
  }
}

/** Reads the whole answer, so that one which stalls or is cut short fails here, where it is tried again. */
async function exchange(
  request: WebResource,
  signal: AbortSignal,
  onHeard: () => void,
): Promise<HttpOperationResponse> {
  const { url, method, agent, streamResponseStatusCodes } = request;
  const { status, headers, readableStreamBody } = await transport.sendRequest({
    ...createPipelineRequest({
      url,
      method,
      headers: createHttpHeaders(request.headers.toJson({ preserveCase: true })),
      body: request.body as Buffer | undefined,
      abortSignal: signal,
      allowInsecureConnection: true,
      streamResponseStatusCodes: new Set([Infinity]),
    }),
    agent,
  });
  const chunks: Buffer[] = [];
  for await (const chunk of readableStreamBody ?? []) {
    chunks.push(chunk as Buffer);
    onHeard();
  }
  const body = streamResponseStatusCodes?.has(status)
    ? { readableStreamBody: Readable.from(drain(chunks)) }
    : { bodyAsText: Buffer.concat(chunks).toString() };
  return { request, status, headers: toHttpHeadersLike(headers), ...body };
}

/** Lets go of each chunk once it is read, or the answer would hold a second copy of the blob. */
function* drain(chunks: Buffer[]): Generator<Buffer> {
  for (let chunk = chunks.shift(); chunk; chunk = chunks.shift()) yield chunk;
}
