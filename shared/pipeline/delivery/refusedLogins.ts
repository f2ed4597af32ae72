// Servers lock out whoever keeps giving a wrong login, so all messages that share one take turns at trying it.
import { isEmail, type Setup } from '../../config/setup.js';
import { retryOf, SendError } from '../../notify/channel.js';
import type { Receipt } from '../../storage/formats.js';
import { idOfDelivery } from '../../storage/names.js';
import type { Store } from '../../storage/store.js';
import { messageOf } from '../../util/errors.js';
import { lookUp } from '../../util/names.js';
import { MINUTE_MS, SECOND_MS } from '../../util/time.js';
import { withTimeout } from '../../util/timeout.js';
import type { Context } from '../services.js';

/** Four tries in the first ten minutes, which is under fail2ban's usual limit, and then four an hour. */
const FIRST_WAITS_MS = [5 * SECOND_MS, 30 * SECOND_MS, 3 * MINUTE_MS];
const LATER_WAIT_MS = 15 * MINUTE_MS;
/** Servers take some seconds to refuse. One that hangs must not hold up the messages behind it for longer. */
const FOLLOW_FOR_MS = 10 * SECOND_MS;

interface Refusal {
  readonly cause: string;
  readonly count: number;
  readonly atMs: number;
  readonly waitMs: number;
  /** While only one delivery has been refused, the fault may be its own, so it holds up no other. */
  readonly onlyId?: string;
}

interface Login {
  isAccepted?: boolean;
  refusal?: Refusal;
  /** The send that is finding out whether it is accepted. */
  trial?: Promise<unknown>;
}

/** In memory, since a changed setting takes a restart. A changed channel has another key. Both are tried at once. */
const loginsByStore = new WeakMap<Store, Map<string, Login>>();

/** Sends, unless the channel's login was refused too lately: then it fails as that try did. */
export async function sparingLogin<T>(
  { store, nowMs, steadyMs }: Context,
  setup: Setup,
  { delivery, attempts }: Pick<Receipt, 'delivery' | 'attempts'>,
  send: () => Promise<T>,
): Promise<T> {
  const [{ channel }, id] = [delivery, idOfDelivery(delivery)];
  const logins = loginsByStore.get(store) ?? new Map<string, Login>();
  const key = isEmail(setup, channel) ? 'email' : JSON.stringify([channel, lookUp(setup.channels, channel)]);
  const login = logins.get(key) ?? {};
  loginsByStore.set(store, logins.set(key, login));

  // After a restart, all that waited is due at once. A new alert waits only for a login that is known to be refused.
  const untilMs = performance.now() + FOLLOW_FOR_MS;
  while (login.trial && (attempts > 1 || login.refusal) && performance.now() < untilMs)
    await withTimeout(login.trial, untilMs - performance.now(), '').catch(() => undefined);
  const { refusal } = login;
  const leftMs = refusal && (refusal.onlyId ?? id) === id ? refusal.atMs + refusal.waitMs - steadyMs() : 0;
  if (refusal && leftMs > 0) throw new SendError(refusal.cause, { isLogin: true, notBeforeMs: nowMs() + leftMs });

  const sending = send().then(
    (accepted) => {
      [login.isAccepted, login.refusal] = [true, undefined];
      return accepted;
    },
    (error: unknown) => {
      const retry = retryOf(error);
      if (retry && retry.isLogin)
        [login.isAccepted, login.refusal] = [false, after(login.refusal, id, error, steadyMs())];
      throw error;
    },
  );
  if (!login.isAccepted) login.trial ??= sending.catch(() => undefined).then(() => (login.trial = undefined));
  return sending;
}

const after = (before: Refusal | undefined, id: string, error: unknown, atMs: number): Refusal => ({
  cause: messageOf(error),
  count: (before?.count ?? 0) + 1,
  atMs,
  waitMs: FIRST_WAITS_MS[before?.count ?? 0] ?? LATER_WAIT_MS,
  onlyId: !before || before.onlyId === id ? id : undefined,
});
