// Digest authentication (RFC 2617, 7616 and 8760), for cameras and for SIP.
import { createHash } from 'node:crypto';
import { type Challenge, quote } from './challenges.js';

const HASHES: ReadonlyMap<string, string> = new Map([
  ['md5', 'md5'],
  ['sha-256', 'sha256'],
  ['sha-512-256', 'sha512-256'],
]);

export interface Login {
  readonly username: string;
  readonly password: string;
}

export interface DigestChallenge {
  readonly realm: string;
  readonly nonce: string;
  readonly opaque?: string;
  /** As the server spelt it, if it named one. */
  readonly algorithm?: string;
  readonly hashName: string;
  readonly qop?: 'auth' | 'auth-int';
  /** The password was right, and only the nonce too old. */
  readonly isStale: boolean;
}

export interface DigestRequest {
  readonly method: string;
  /** Exactly as in the request line, query included. */
  readonly uri: string;
  readonly body?: string;
  /** How many requests have used this nonce, this one included. */
  readonly nonceCount: number;
  readonly clientNonce: string;
}

/** The first that can be answered, since a server lists them as it prefers them. */
export function chooseDigest(challenges: readonly Challenge[]): DigestChallenge | undefined {
  for (const { scheme, parameters } of challenges) {
    const [nonce, algorithm] = [parameters.get('nonce'), parameters.get('algorithm')];
    const hashName = HASHES.get(algorithm?.toLowerCase().replace(/-sess$/, '') ?? 'md5');
    if (scheme !== 'digest' || nonce === undefined || !hashName) continue;
    const offered = parameters
      .get('qop')
      ?.toLowerCase()
      .split(/[\s,]+/);
    return {
      realm: parameters.get('realm') ?? '',
      nonce,
      opaque: parameters.get('opaque'),
      algorithm,
      hashName,
      qop: (['auth', 'auth-int'] as const).find((qop) => offered?.includes(qop)),
      isStale: parameters.get('stale')?.toLowerCase() === 'true',
    };
  }
  return undefined;
}

/** The value of an Authorization header. */
export function signDigest(challenge: DigestChallenge, { username, password }: Login, request: DigestRequest): string {
  const { realm, nonce, opaque, algorithm, hashName, qop } = challenge;
  const { method, uri, body = '', clientNonce } = request;
  const hash = (...parts: string[]): string => createHash(hashName).update(parts.join(':')).digest('hex');
  const count = request.nonceCount.toString(16).padStart(8, '0');
  const isSession = /-sess$/i.test(algorithm ?? '');

  const secret = hash(username, realm, password);
  const key = isSession ? hash(secret, nonce, clientNonce) : secret;
  const target = qop === 'auth-int' ? hash(method, uri, hash(body)) : hash(method, uri);
  const response = qop ? hash(key, nonce, count, clientNonce, qop, target) : hash(key, nonce, target);

  // Amcrest refuses quotes on algorithm, qop and nc. Lilin wants the response after them.
  const fields = [
    `username=${quote(username)}`,
    `realm=${quote(realm)}`,
    `nonce=${quote(nonce)}`,
    `uri=${quote(uri)}`,
    algorithm && `algorithm=${algorithm}`,
    qop && `qop=${qop}, nc=${count}`,
    (qop ?? isSession) && `cnonce=${quote(clientNonce)}`,
    `response="${response}"`,
    opaque !== undefined && `opaque=${quote(opaque)}`,
  ];
  return `Digest ${fields.filter(Boolean).join(', ')}`;
}
