import type { SipResponse } from './message.js';
import { type Account, withSession } from './session.js';
import type { SipUri } from './uri.js';

/** MESSAGE (RFC 3428). */
export function sendText(account: Account, target: SipUri, body: string, timeoutMs: number): Promise<SipResponse> {
  return withSession(account, target, AbortSignal.timeout(timeoutMs), (session, signal) =>
    session.request({ method: 'MESSAGE', headers: [['Content-Type', 'text/plain;charset=UTF-8']], body }, signal),
  );
}
