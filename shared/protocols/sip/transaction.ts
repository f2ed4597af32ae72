// Client transactions (RFC 3261, section 17.1).
import type { Connection } from './connection.js';
import { type Header, type SipMessage, type SipRequest, type SipResponse, valueOf, valuesOf } from './message.js';

const T1_MS = 500;
const T2_MS = 4000;
/** How long a transaction may take: timers B and F. */
export const TRANSACTION_TIMEOUT_MS = 64 * T1_MS;

const branchOf = (message: SipMessage): string | undefined =>
  /;\s*branch\s*=\s*([^;,\s]+)/i.exec(valueOf(message, 'Via'))?.[1];

/**
 * Sends a request, again and again over UDP, until its final response comes or `signal` ends the wait.
 * `onResponse` hears each response up to the final one and, for as long as the connection lasts, every 2xx.
 */
export function transact(
  connection: Connection,
  request: SipRequest,
  signal: AbortSignal,
  onResponse?: (response: SipResponse) => void,
): Promise<SipResponse> {
  const isInvite = request.method === 'INVITE';
  let intervalMs = T1_MS;
  let timer: NodeJS.Timeout | undefined;
  let isOver = false;

  function send(): void {
    connection.send(request);
    if (connection.transport !== 'udp') return;
    timer = setTimeout(send, intervalMs);
    intervalMs = isInvite ? 2 * intervalMs : Math.min(2 * intervalMs, T2_MS);
  }

  return new Promise<SipResponse>((resolve, reject) => {
    for (const stop of [signal, connection.broken]) {
      stop.throwIfAborted();
      stop.addEventListener('abort', () => reject(stop.reason as Error), { once: true });
    }
    connection.events.on('message', (message) => {
      // A CANCEL shares the branch of its INVITE.
      const isOurs = branchOf(message) === branchOf(request) && valueOf(message, 'CSeq').endsWith(request.method);
      if (!('status' in message) || !isOurs) return;
      if (isInvite) clearTimeout(timer);
      else intervalMs = T2_MS;
      if (isInvite && message.status >= 300) connection.send(companionOf(request, 'ACK', valueOf(message, 'To')));
      // A repeated refusal is only acknowledged (17.1.1.2), but each phone that answers must be hung up on.
      if (!isOver || Math.floor(message.status / 100) === 2) onResponse?.(message);
      isOver ||= message.status >= 200;
      if (isOver) resolve(message);
    });
    send();
  }).finally(() => clearTimeout(timer));
}

/** The CANCEL of an INVITE, or the ACK of its refusal. Both repeat its branch and its number. */
export function companionOf(invite: SipRequest, method: 'ACK' | 'CANCEL', to = valueOf(invite, 'To')): SipRequest {
  const headers: Header[] = [
    ...copyHeaders(invite, 'Via', 'Max-Forwards', 'Route', 'From', 'Call-ID'),
    ['To', to],
    ['CSeq', valueOf(invite, 'CSeq').replace('INVITE', method)],
  ];
  return { method, uri: invite.uri, headers };
}

export const copyHeaders = (message: SipMessage, ...names: string[]): Header[] =>
  names.flatMap((name) => valuesOf(message, name).map((value): Header => [name, value]));
