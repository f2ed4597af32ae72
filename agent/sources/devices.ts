import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE_MS } from '../../shared/util/time.js';
import type { Address } from './address.js';

/** Hikvision locks an address out for 30 minutes after five failures, on any of a recorder's channels. */
const MAX_REFUSALS = 3;
const PAUSE_MS = 35 * MINUTE_MS;
/** Dahua answers 401 when its connections run out, so requests take turns. A slow one loses its turn. */
const MAX_TURN_MS = 250;

export class LoginRefused extends Error {
  override name = 'LoginRefused';

  constructor(host: string) {
    super(`${host} refused the login. Check the username and the password.`);
  }
}

/** What the cameras behind one host share: its connections, and its patience with wrong passwords. */
export class Device {
  /** The username and password of each login that the device refused. */
  private refusals: string[] = [];
  private lastRefusalMs = 0;
  private readonly accepted = new Set<string>();
  private doubtfulTries = 0;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly host: string,
    private readonly nowMs: () => number,
  ) {}

  /** Runs `request`, which throws LoginRefused if the device says no, unless that could lock the device. */
  async use<T>({ url, login }: Address, request: () => Promise<T>): Promise<T> {
    const key = login ? JSON.stringify(login) : /[?&](p(ass)?w(or)?d|pass)=([^&]*)/i.exec(url.search)?.[0];
    const result = this.turn.then(() => (key === undefined ? request() : this.tryLogin(key, request)));
    this.turn = this.turn.then(() =>
      Promise.race([result.catch(() => undefined), sleep(MAX_TURN_MS, undefined, { ref: false })]),
    );
    return result;
  }

  private async tryLogin<T>(key: string, request: () => Promise<T>): Promise<T> {
    // Tries under way may yet be refused, so they count too.
    while (!this.accepted.has(key) && this.doubtfulTries >= this.triesLeft()) await sleep(50);
    const doubt = Number(!this.accepted.has(key));
    this.doubtfulTries += doubt;
    try {
      const result = await request();
      this.accepted.add(key);
      this.refusals = this.refusals.filter((refused) => refused !== key);
      return result;
    } catch (error) {
      if (error instanceof LoginRefused) {
        this.accepted.delete(key);
        this.refusals = [...this.refusals, key].slice(-MAX_REFUSALS);
        this.lastRefusalMs = this.nowMs();
      }
      throw error;
    } finally {
      this.doubtfulTries -= doubt;
    }
  }

  private triesLeft(): number {
    if (this.refusals.length < MAX_REFUSALS) return MAX_REFUSALS - this.refusals.length;
    if (this.nowMs() - this.lastRefusalMs >= PAUSE_MS) return 1;
    throw new Error(
      `${this.host} refused ${MAX_REFUSALS} logins. So that it does not lock, the next try is ${PAUSE_MS / MINUTE_MS} ` +
        'minutes after the last. Correct the username or the password, and restart.',
    );
  }
}

export class Devices {
  private readonly byHost = new Map<string, Device>();

  constructor(private readonly nowMs: () => number = Date.now) {}

  at({ host }: URL): Device {
    const device = this.byHost.get(host) ?? new Device(host, this.nowMs);
    this.byHost.set(host, device);
    return device;
  }
}
