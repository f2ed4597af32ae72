import type { Context as HonoContext } from 'hono';
import { isSameSecret } from '../domain/grants.js';
import { shortHash } from '../util/hash.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../util/time.js';
import { refuse } from './request.js';

/** `run` and `dev` give in this header the address that connected to them: the client's, or a proxy's. */
export const PEER_HEADER = 'Watchpost-Peer';

/** A proxy's word on who its clients are cannot be checked, so all of them together have a limit too. */
const MAX_TRIES = { client: 10, peer: 100 };
const WINDOW_MS = 10 * MINUTE_MS;
/** Bounds the memory that strangers can take. The longest unheard-of is forgotten first. */
const MAX_CLIENTS = 10_000;

interface Tries {
  readonly untilMs: number;
  readonly mostCount: number;
  count: number;
  /** Hashes of the different keys that were tried. */
  readonly keys: Set<string>;
}

/** Counts in memory, so that a stranger's guesses cost no storage request. `steadyMs` must not step with the clock. */
export class WrongKeys {
  private readonly tries = new Map<string, Tries>();

  constructor(private readonly steadyMs: () => number) {}

  /**
   * Whether a key is the access key. Past ten wrong tries a client gets 429. Only one that has tried ten different keys
   * is refused the right one too, so a script that repeats an old key does not shut out its household.
   */
  isRight(exchange: Pick<HonoContext, 'req' | 'header'>, given: string, accessKey: string): boolean {
    const [forwardedFor = '', peerAddress] = ['X-Forwarded-For', PEER_HEADER].map((name) => exchange.req.header(name));
    const client = this.triesOf('client', forwardedFor);
    const all = peerAddress === undefined ? [client] : [client, this.triesOf('peer', peerAddress)];
    const spent = all.find(({ keys, mostCount }) => keys.size >= mostCount);
    if (!spent) {
      if (isSameSecret(given, accessKey)) return true;
      for (const { keys } of all) keys.add(shortHash(given));
      if (++client.count <= client.mostCount) return false;
    }
    const waitMs = (spent ?? client).untilMs - this.steadyMs();
    exchange.header('Retry-After', String(Math.ceil(waitMs / SECOND_MS)));
    return refuse(429, `Too many wrong keys. Try again in ${formatDuration(waitMs)}.`);
  }

  /** The ten minutes begin with the first wrong key. */
  private triesOf(kind: keyof typeof MAX_TRIES, addresses: string): Tries {
    const [name, nowMs] = [`${kind} ${networkOf(addresses)}`, this.steadyMs()];
    const known = this.tries.get(name);
    const tries =
      known?.keys.size && known.untilMs > nowMs
        ? known
        : { untilMs: nowMs + WINDOW_MS, mostCount: MAX_TRIES[kind], count: 0, keys: new Set<string>() };
    this.tries.delete(name);
    const [oldest = name] = this.tries.set(name, tries).keys();
    if (this.tries.size > MAX_CLIENTS) this.tries.delete(oldest);
    return tries;
  }
}

/** The last address is the one that the front end saw. Earlier ones are the client's own word. */
function networkOf(addresses: string): string {
  const last = addresses.split(',').at(-1)?.trim() ?? '';
  const version4 = /\d+\.\d+\.\d+\.\d+/.exec(last)?.[0];
  if (version4) return version4;
  // One IPv6 household has a whole /64 to pick from.
  const [head = '', tail = ''] = last
    .replace(/^\[|\].*$/g, '')
    .toLowerCase()
    .split('::');
  const [before, after] = [head.split(':'), tail.split(':')];
  const zeros = Array<string>(Math.max(0, 8 - before.length - after.length)).fill('0');
  return [...before, ...zeros, ...after].slice(0, 4).join(':');
}
