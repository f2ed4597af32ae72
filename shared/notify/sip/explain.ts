import { ProtocolError, type SipResponse } from '../../protocols/sip/message.js';
import type { Account } from '../../protocols/sip/session.js';
import { formatHost, identityOf, type SipUri } from '../../protocols/sip/uri.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { oneLine } from '../../util/text.js';
import { type Retry, SendError } from '../channel.js';

export function explainRefusal({ status, reason }: SipResponse, target: SipUri, { login }: Account): SendError {
  const who = identityOf(target);
  const say = (what: string, retry: Retry | true, advice = ''): SendError =>
    new SendError(
      `${what} (${`${status} ${oneLine(reason, 80)}`.trim()}). ${advice}`.trim(),
      retry === true ? {} : retry,
    );
  switch (status) {
    case 486:
    case 600:
      return say(`${who} is busy`, true);
    case 603:
      return say(`${who} declined`, false);
    case 404:
    case 484:
    case 604:
      return say(`The server knows no user ${who}`, false, 'Check the address, and that the phone is registered.');
    case 480:
      return say(`${who} is not available`, true);
    case 408:
    case 487:
      return say(`The server timed out waiting for ${who}`, true);
    case 401:
    case 407:
      return login
        ? say('The server refused the login', { isLogin: true }, 'Check the username and the password.')
        : say('The server asks for a login', { isLogin: true }, 'Give a username and a password.');
    case 403:
      return say(`The server forbids reaching ${who}`, false, 'Check the password, and what the account may do.');
    case 301:
    case 302:
      return say(`${who} forwards its calls`, false, 'That is not followed: give the other address too.');
    case 488:
    case 606:
      return say(`The call to ${who} was not acceptable`, false, 'Let the account use G.711, without SRTP.');
    default:
      return say(`The server did not take the request for ${who}`, status >= 500 && status < 600 && status !== 501);
  }
}

/** Words a failure in which no final response came. */
export function explainFailure(error: unknown, target: SipUri, { proxy = target }: Account): SendError {
  const server = formatHost(proxy.host, proxy.port);
  const cause = codeOf(error) ?? messageOf(error);
  if (error instanceof ProtocolError) return new SendError(`${server} sent ${cause}. Check the port.`, {});
  if (error instanceof DOMException) return new SendError(`The request to ${server} timed out.`, {});
  return /CERT|SIGNATURE/.test(cause)
    ? new SendError(
        `${server} has a certificate that is not trusted (${cause}). If it is its own, set allowSelfSigned.`,
        false,
      )
    : new SendError(`${server} cannot be reached (${cause}).`, {});
}
