// PUBLISH of presence (RFC 3903), as PIDF (RFC 3863).
import type { Header, SipResponse } from './message.js';
import { type Account, withSession } from './session.js';
import { identityOf, type SipUri } from './uri.js';

export interface Presence {
  readonly isOpen: boolean;
  readonly note: string;
  readonly expiresS: number;
  /** The SIP-ETag of the last publication. Without it, a server would show that one beside this. */
  readonly replaces?: string;
}

const escapeXml = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ').replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

export function publish(account: Account, entity: SipUri, presence: Presence, timeoutMs: number): Promise<SipResponse> {
  const { isOpen, note, expiresS, replaces } = presence;
  const body = `<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="${escapeXml(identityOf(entity))}">
<tuple id="status"><status><basic>${isOpen ? 'open' : 'closed'}</basic></status><note>${escapeXml(note)}</note></tuple>
</presence>`;
  const headers: Header[] = [
    ['Event', 'presence'],
    ['Expires', String(expiresS)],
    ['Content-Type', 'application/pidf+xml'],
  ];
  return withSession(account, entity, AbortSignal.timeout(timeoutMs), async (session, signal) => {
    const send = (...more: Header[]): Promise<SipResponse> =>
      session.request({ method: 'PUBLISH', headers: [...headers, ...more], body }, signal);
    const response = replaces ? await send(['SIP-If-Match', replaces]) : undefined;
    // 412: the server no longer has the last one.
    return response && response.status !== 412 ? response : send();
  });
}
