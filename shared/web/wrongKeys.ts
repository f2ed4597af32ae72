import { isSameSecret } from '../domain/grants.js';
import type { Store } from '../storage/store.js';
import { shortHash } from '../util/hash.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../util/time.js';
import { type Exchange, refuse } from './request.js';

const [MAX_TRIES, WINDOW_MS] = [10, 10 * MINUTE_MS];
/** Bounds the memory that strangers can take. The longest unheard-of is forgotten first. */
const MAX_CLIENTS = 10_000;

interface Tries {
  readonly untilMs: number;
  count: number;
  /** Hashes of the different keys that were tried. */
  readonly keys: Set<string>;
}

/** Each instance counts for itself, so that a stranger's guesses cost no storage request. */
const clientsByStore = new WeakMap<Store, Map<string, Tries>>();

/**
 * Whether a key is the access key. Past ten wrong tries a client gets 429. Only one that has tried ten different keys
 * is refused the right one too, so a script that repeats an old key does not shut out its household.
 */
export function isRightKey(exchange: Exchange, given: string, accessKey: string): boolean {
  const { store, nowMs } = exchange.env;
  const clients = clientsByStore.get(store) ?? new Map<string, Tries>();
  clientsByStore.set(store, clients);
  const client = clientOf(exchange.req.header('X-Forwarded-For') ?? '');
  const known = clients.get(client);
  const tries =
    known && known.untilMs > nowMs() ? known : { untilMs: nowMs() + WINDOW_MS, count: 0, keys: new Set<string>() };
  if (tries.keys.size < MAX_TRIES) {
    if (isSameSecret(given, accessKey)) return true;
    tries.keys.add(shortHash(given));
  }
  clients.delete(client);
  const [oldest = client] = clients.set(client, tries).keys();
  if (clients.size > MAX_CLIENTS) clients.delete(oldest);
  if (++tries.count <= MAX_TRIES) return false;
  exchange.header('Retry-After', String(Math.ceil((tries.untilMs - nowMs()) / SECOND_MS)));
  return refuse(429, `Too many wrong keys. Try again in ${formatDuration(tries.untilMs - nowMs())}.`);
}

/** The last address is the one that the front end saw. Earlier ones are the client's own word. */
function clientOf(forwardedFor: string): string {
  const last = forwardedFor.split(',').at(-1)?.trim() ?? '';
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
