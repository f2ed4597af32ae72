// sip: and sips: addresses (RFC 3261, section 19.1).
import { isIPv6 } from 'node:net';

export const TRANSPORTS = ['udp', 'tcp', 'tls'] as const;
export type Transport = (typeof TRANSPORTS)[number];

export interface SipUri {
  readonly scheme: 'sip' | 'sips';
  /** Unescaped. */
  readonly user?: string;
  /** An IPv6 address is without its brackets. */
  readonly host: string;
  readonly port?: number;
  /** As they were written, each after its semicolon. */
  readonly parameters: string;
  /** What the scheme or a parameter asks for. */
  readonly transport?: Transport;
}

const MAX_LENGTH = 256;
const SHAPE =
  /^(sips?):(?:([^:@\p{Cc}\p{Cs}]+)@)?(?:\[([\da-f:.]+)\]|([a-z\d][\w.-]*))(?::(\d{1,5}))?((?:;[\w.!~*'()%[\]/:&+$=-]+)*)$/iu;

/** Undefined for anything else, and for an address with a password or headers in it. */
export function parseUri(text: string): SipUri | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const [, givenScheme, escapedUser, ipv6, name, givenPort, parameters = ''] = SHAPE.exec(text) ?? [];
  const host = ipv6 ?? name;
  const port = givenPort === undefined ? undefined : Number(givenPort);
  const user = escapedUser && unescape(escapedUser);
  if (!host || (ipv6 && !isIPv6(ipv6))) return undefined;
  if (port === 0 || (port ?? 0) > 65_535 || (escapedUser && !user)) return undefined;

  const scheme = givenScheme?.toLowerCase() === 'sips' ? 'sips' : 'sip';
  const asked = /;transport=([^;]*)/i.exec(parameters)?.[1]?.toLowerCase();
  const transport = TRANSPORTS.find((known) => known === asked);
  if (asked !== undefined && (!transport || (scheme === 'sips' && transport === 'udp'))) return undefined;
  return { scheme, user, host, port, parameters, transport: scheme === 'sips' ? 'tls' : transport };
}

export function formatUri({ scheme, user, host, port, parameters }: SipUri): string {
  const escaped = user?.replace(/[^\w.!~*'()&=+$,;?/-]/gu, encodeURIComponent);
  return `${scheme}:${escaped ? `${escaped}@` : ''}${formatHost(host, port)}${parameters}`;
}

/** As From and To name it: who, and not how to get there. */
export const identityOf = (uri: SipUri): string =>
  formatUri({ ...uri, port: undefined, parameters: /;user=[^;]*/i.exec(uri.parameters)?.[0] ?? '' });

export const formatHost = (host: string, port?: number): string =>
  `${host.includes(':') ? `[${host}]` : host}${port === undefined ? '' : `:${port}`}`;

function unescape(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}
