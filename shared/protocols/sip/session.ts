import { randomBytes } from 'node:crypto';
import { parseChallenges, quote } from '../digest/challenges.js';
import { chooseDigest, type DigestChallenge, type Login, signDigest } from '../digest/digest.js';
import { connect, type Connection, type ConnectOptions } from './connection.js';
import { locate, type LookUpSrv } from './locate.js';
import { type Header, type SipRequest, type SipResponse, valuesOf } from './message.js';
import { copyHeaders, transact } from './transaction.js';
import { formatHost, formatUri, identityOf, type SipUri } from './uri.js';

/** A proxy and the server behind it may each ask, and a nonce may go stale. */
const MAX_CHALLENGES = 3;
/** How long a server may stay silent while there is another to try. */
const FAIL_OVER_AFTER_MS = 4000;

export interface Account extends ConnectOptions {
  readonly from: SipUri;
  readonly displayName?: string;
  readonly login?: Login;
  readonly proxy?: SipUri;
  readonly lookUpSrv?: LookUpSrv;
}

/** A request before it has a branch and a number. Only one within a dialog says where it goes. */
export interface Draft {
  readonly method: string;
  readonly headers?: readonly Header[];
  readonly body?: string;
  readonly dialog?: { readonly uri: string; readonly to: string; readonly routes: readonly string[] };
}

const randomToken = (): string => randomBytes(12).toString('hex');

/** The requests of one Call-ID, over one connection. */
export class Session {
  hasHeard = false;
  private readonly callId = randomToken();
  private readonly tag = randomToken();
  private sequence = 0;

  constructor(
    readonly connection: Connection,
    private readonly account: Account,
    private readonly target: SipUri,
  ) {
    connection.events.on('message', (message) => {
      this.hasHeard = true;
      if (!('method' in message) || message.method === 'ACK') return;
      const answer =
        message.method === 'BYE' ? { status: 200, reason: 'OK' } : { status: 501, reason: 'Not Implemented' };
      connection.send({ ...answer, headers: copyHeaders(message, 'Via', 'From', 'To', 'Call-ID', 'CSeq') });
    });
  }

  get contact(): string {
    const { local, transport } = this.connection;
    const { scheme } = this.target;
    const parameters = scheme === 'sips' ? '' : `;transport=${transport}`;
    return `<${formatUri({ scheme, user: this.account.from.user, host: local.address, port: local.port, parameters })}>`;
  }

  compose({ method, headers = [], body, dialog }: Draft, sequence = ++this.sequence): SipRequest {
    const { from, displayName, proxy } = this.account;
    const { transport, local } = this.connection;
    const routes = dialog?.routes ?? (proxy ? [`${formatUri(proxy).replace(/;lr\b[^;]*/i, '')};lr`] : []);
    return {
      method,
      uri: dialog?.uri ?? formatUri(this.target),
      headers: [
        // rport asks for the answer at the address that the request came from, which is how it crosses NAT.
        [
          'Via',
          `SIP/2.0/${transport.toUpperCase()} ${formatHost(local.address, local.port)};rport;branch=z9hG4bK${randomToken()}`,
        ],
        ['Max-Forwards', '70'],
        ...routes.map((route): Header => ['Route', `<${route}>`]),
        ['From', `${displayName ? `${quote(displayName)} ` : ''}<${identityOf(from)}>;tag=${this.tag}`],
        ['To', dialog?.to ?? `<${identityOf(this.target)}>`],
        ['Call-ID', this.callId],
        ['CSeq', `${sequence} ${method}`],
        ...headers,
      ],
      body,
    };
  }

  /** Answers each challenge with a new transaction. A 401 or 407 comes back only if the login did not do. */
  async request(
    draft: Draft,
    signal: AbortSignal,
    onResponse?: (response: SipResponse, request: SipRequest) => void,
  ): Promise<SipResponse> {
    const { login } = this.account;
    const answered = new Map<string, { header: string; challenge: DigestChallenge; uses: number }>();
    for (let round = 0; ; round++) {
      const unsigned = this.compose(draft);
      const credentials = [...answered.values()].flatMap((entry): Header[] => {
        const use = { ...unsigned, nonceCount: ++entry.uses, clientNonce: randomToken() };
        return login ? [[entry.header, signDigest(entry.challenge, login, use)]] : [];
      });
      const request = { ...unsigned, headers: [...unsigned.headers, ...credentials] };
      const response = await transact(this.connection, request, signal, (heard) => onResponse?.(heard, request));
      if ((response.status !== 401 && response.status !== 407) || !login || round === MAX_CHALLENGES) return response;

      const [asking, header] =
        response.status === 401 ? ['WWW-Authenticate', 'Authorization'] : ['Proxy-Authenticate', 'Proxy-Authorization'];
      const challenge = chooseDigest(parseChallenges(valuesOf(response, asking)));
      const key = `${header} ${challenge?.realm ?? ''}`;
      if (!challenge || (answered.has(key) && !challenge.isStale)) return response;
      answered.set(key, { header, challenge, uses: 0 });
    }
  }
}

/** Does `work` with the first of the target's servers that is alive. `work` ends its waits when its signal says so. */
export async function withSession(
  account: Account,
  target: SipUri,
  deadline: AbortSignal,
  work: (session: Session, signal: AbortSignal) => Promise<SipResponse>,
): Promise<SipResponse> {
  const hop = account.proxy ?? target;
  // No proxy takes TLS away from a target that asks for it.
  const transport = target.transport === 'tls' ? 'tls' : (hop.transport ?? target.transport);
  const servers = await locate({ ...hop, transport }, account.lookUpSrv);

  for (const server of servers) {
    const isLast = server === servers.at(-1);
    const giveUp = new AbortController();
    const abort = (): void => giveUp.abort(deadline.reason);
    let session: Session | undefined;
    const timer = setTimeout(() => isLast || session?.hasHeard === true || abort(), FAIL_OVER_AFTER_MS);
    deadline.addEventListener('abort', abort);
    try {
      deadline.throwIfAborted();
      session = new Session(await connect(server, account, giveUp.signal), account, target);
      const response = await work(session, giveUp.signal);
      if (response.status !== 503 || isLast) return response;
    } catch (error) {
      // A server that has answered may have acted, so no other is asked.
      if (isLast || session?.hasHeard || deadline.aborted) throw error;
    } finally {
      clearTimeout(timer);
      deadline.removeEventListener('abort', abort);
      session?.connection.close();
    }
  }
  throw new Error('There is no server to try.');
}
