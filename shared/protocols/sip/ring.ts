import { isIPv6 } from 'node:net';
import { type Header, type SipRequest, type SipResponse, urisOf, valueOf } from './message.js';
import { type Account, type Draft, type Session, withSession } from './session.js';
import { companionOf, copyHeaders, transact } from './transaction.js';
import type { SipUri } from './uri.js';

/** How long to wait for a CANCEL or a BYE to be confirmed. */
const WIND_UP_MS = 3000;
/** How a call ends that reached its phone: declined, or left unanswered. */
const ENDS_OF_RINGING = [408, 480, 486, 487, 600, 603];

export interface Call {
  /** 2xx if it was answered. */
  readonly response: SipResponse;
  readonly hasRung: boolean;
}

/** Rings for `ringForMs` and then cancels. If the phone is answered, it hangs up. There is no sound either way. */
export async function ring(account: Account, target: SipUri, ringForMs: number): Promise<Call> {
  const timeUp = AbortSignal.timeout(ringForMs);
  let hasRung = false as boolean;
  const response = await withSession(account, target, timeUp, async (session, stop) => {
    const hangUps = new Map<string, Promise<unknown>>();
    const abandon = new AbortController();
    let proceeding: { invite: SipRequest; response: SipResponse } | undefined;
    let timer: NodeJS.Timeout | undefined;
    // A server may announce ringing only as progress (183), but it also says that just before it fails.
    let hasProgressed = false;

    stop.throwIfAborted();
    stop.addEventListener('abort', () => {
      hasRung ||= hasProgressed && proceeding !== undefined;
      // Before a provisional response there is nothing to cancel.
      if (proceeding)
        transact(session.connection, companionOf(proceeding.invite, 'CANCEL'), abandon.signal).catch(() => undefined);
      timer = setTimeout(() => abandon.abort(stop.reason), proceeding ? WIND_UP_MS : 0).unref();
    });
    try {
      // Even after a CANCEL this may end in an answer.
      return await session.request(inviteOf(session, ringForMs), abandon.signal, (heard, invite) => {
        hasProgressed ||= heard.status === 183;
        hasRung ||= heard.status === 180 || (hasProgressed && ENDS_OF_RINGING.includes(heard.status));
        proceeding = heard.status < 200 ? { invite, response: heard } : undefined;
        if (heard.status >= 200 && heard.status < 300) hangUp(session, invite, heard, hangUps);
      });
    } catch (error) {
      // It rang, so a lost confirmation is no reason to ring again.
      if (hasRung && proceeding) return proceeding.response;
      throw error;
    } finally {
      proceeding = undefined;
      clearTimeout(timer);
      await Promise.allSettled(hangUps.values());
    }
  });
  return { response, hasRung };
}

function inviteOf({ connection, contact }: Session, ringForMs: number): Draft {
  const { address } = connection.local;
  const origin = `IN ${isIPv6(address) ? 'IP6' : 'IP4'} ${address}`;
  const offer = ['v=0', `o=- 1 1 ${origin}`, 's=-', `c=${origin}`, 't=0 0', 'm=audio 9 RTP/AVP 0 8', 'a=inactive', ''];
  const headers: Header[] = [
    ['Contact', contact],
    // Stops the ringing even if this process dies first.
    ['Expires', String(Math.ceil((ringForMs + WIND_UP_MS) / 1000))],
    ['Content-Type', 'application/sdp'],
  ];
  return { method: 'INVITE', headers, body: offer.join('\r\n') };
}

/** Every answer is acknowledged, repeats too, and each phone that answered is hung up on once. */
function hangUp(
  session: Session,
  invite: SipRequest,
  answer: SipResponse,
  hangUps: Map<string, Promise<unknown>>,
): void {
  const to = valueOf(answer, 'To');
  const dialog = {
    to,
    uri: urisOf(answer, 'Contact')[0] ?? invite.uri,
    routes: urisOf(answer, 'Record-Route').reverse(),
  };
  const headers = copyHeaders(invite, 'Authorization', 'Proxy-Authorization');
  session.connection.send(session.compose({ method: 'ACK', dialog, headers }, parseInt(valueOf(invite, 'CSeq'))));
  if (hangUps.has(to)) return;
  hangUps.set(
    to,
    session.request({ method: 'BYE', dialog }, AbortSignal.timeout(WIND_UP_MS)).catch(() => undefined),
  );
}
