import { unescape } from 'node:querystring';
import { z } from 'zod';
import type { Login } from '../protocols/digest/digest.js';
import { codeOf, messageOf } from '../util/errors.js';
import { oneLine, parseJson } from '../util/text.js';
import { formatDuration, SECOND_MS } from '../util/time.js';
import { SendError } from './channel.js';

const MAX_ANSWER_BYTES = 8000;
/** A shorter part of an address, such as "api", is no secret, and hiding it would garble a reason. */
const LEAST_SECRET_LENGTH = 6;

const reasonSchema = z.union([
  z.object({ error: z.string() }).transform(({ error }) => error),
  z.object({ message: z.string() }).transform(({ message }) => message),
]);

export interface Answer extends Pick<Response, 'ok' | 'status' | 'headers'> {
  /** The start of its body. */
  readonly text: string;
  readonly json: unknown;
}

export const basicAuthorization = ({ username, password }: Login): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;

/** Only the host appears in a message: the rest of a channel's address is its password. */
export async function post(
  url: URL,
  headers: Record<string, string>,
  body: string | Uint8Array<ArrayBuffer> | FormData,
  timeoutMs: number,
): Promise<Answer> {
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'User-Agent': 'Watchpost', ...headers },
      body,
      signal,
      redirect: 'manual',
    });
    const text = await startOf(response);
    return { ok: response.ok, status: response.status, headers: response.headers, text, json: parseJson(text) };
  } catch (error) {
    if (signal.aborted) throw new SendError(`${url.host} did not answer within ${formatDuration(timeoutMs)}.`, {});
    const cause = error instanceof Error ? error.cause : error;
    throw new SendError(`${url.host} cannot be reached (${codeOf(cause) ?? messageOf(cause)}).`, {});
  }
}

/** The status has come, and stands however the body ends. */
async function startOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      if ((length += chunk.length) >= MAX_ANSWER_BYTES) break;
    }
  } catch {
    // What has come will do.
  }
  return Buffer.concat(chunks).toString('utf8', 0, MAX_ANSWER_BYTES);
}

interface Asked {
  readonly url: URL;
  /** Besides those in the address. */
  readonly secrets: readonly (string | undefined)[];
  /** For a refusal that only the owner can mend. */
  readonly advice: string;
}

/** `unitMs` is that of the number in Retry-After. */
export function explainRefusal(answer: Answer, asked: Asked, nowMs: number, unitMs = SECOND_MS): SendError {
  const { status, headers } = answer;
  const reason = reasonIn(answer, asked);
  const said = `${asked.url.host} answered ${status}${reason && ` "${reason}"`}.`;
  if (status < 400) return new SendError(`${said} Redirects are not followed: give the final address.`, false);
  if (status === 401 || status === 403) return new SendError(`${said} ${asked.advice}`, { isLogin: true });
  if (status < 500 && status !== 408 && status !== 429) return new SendError(`${said} ${asked.advice}`, false);
  const after = headers.get('Retry-After') ?? '';
  const notBeforeMs = /^[\d.]+$/.test(after) ? nowMs + Number(after) * unitMs : Date.parse(after) || undefined;
  return new SendError(said, { notBeforeMs, isQuota: (status === 429 && /quota|daily/i.test(reason)) || undefined });
}

/** As one short line of text. Servers repeat the address that they were asked for, which must not reach the log. */
function reasonIn({ text, json, headers }: Answer, { url, secrets }: Asked): string {
  const isPage = headers.get('Content-Type')?.includes('html');
  const whole =
    reasonSchema.safeParse(json).data ??
    (isPage ? text.replace(/<(head|script|style)\b.*?(<\/\1>|$)|<[^<>]*>/gis, ' ') : text);
  const ofAddress = `${url.pathname}/${url.search}`
    .split(/[/?&=]/)
    .filter(({ length }) => length >= LEAST_SECRET_LENGTH);
  const hidden = [...ofAddress, ...ofAddress.map((part) => unescape(part)), ...secrets].reduce<string>(
    (line, secret) => (secret ? line.replaceAll(secret, '…') : line),
    whole,
  );
  return oneLine(hidden.replace(/\s+/g, ' '));
}
