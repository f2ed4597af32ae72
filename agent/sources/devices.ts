import { setTimeout as sleep } from 'node:timers/promises';
import type { Address } from '../../shared/config/cameraAddress.js';
import { MINUTE_MS, SECOND_MS } from '../../shared/util/time.js';

/** Hikvision locks an address out for 30 minutes after five failures, on any of a recorder's channels. */
const MAX_REFUSALS = 3;
const PAUSE_MS = 35 * MINUTE_MS;
/** Dahua answers 401 when its connections run out, so requests take turns. A slow one loses its turn. */
const MAX_TURN_MS = 250;

/** A login that has worked gets its remaining tries this long after each refusal, which outlasts a camera's hiccup. */
const PATIENT_WAITS_MS = [6 * SECOND_MS, 45 * SECOND_MS];
const NEIGHBOURS_FIRST_MS = 8 * SECOND_MS;
/** A channel that refuses a login which its neighbours take is left alone for this long. */
const CHANNEL_PAUSE_MS = 5 * MINUTE_MS;

export class LoginRefused extends Error {
  override name = 'LoginRefused';
  /** `isDoubtful`: the device may have taken the login, and refused only this channel. */
  constructor(
    host: string,
    readonly isDoubtful = false,
    suspect = 'the username and the password',
  ) {
    super(`${host} refused the login. Check ${suspect}.`);
  }
}

/** One login at one of a device's addresses. */
interface Try {
  readonly login: string;
  readonly channel: string;
}

/** What the cameras behind one host share: its connections, and its patience with wrong passwords. */
export class Device {
  private refusals: (Try & { readonly atMs: number; readonly isDoubtful: boolean })[] = [];
  /** The logins that work now, and the logins and channels that ever have. */
  private readonly accepted = new Set<string>();
  private readonly haveWorked = new Set<string>();
  private readonly pausedUntilMs = new Map<string, number>();
  private doubtfulTries = 0;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly host: string,
    private readonly nowMs: () => number,
  ) {}

  /** Runs `request`, which throws LoginRefused if the device says no, unless that could lock the device. */
  async use<T>({ url, login, token }: Address, request: () => Promise<T>): Promise<T> {
    const key = token ?? (login ? JSON.stringify(login) : /[?&](p(ass)?w(or)?d|pass)=([^&]*)/i.exec(url.search)?.[0]);
    const result = this.turn.then(() =>
      key === undefined ? request() : this.tryLogin({ login: key, channel: key + url.href }, request),
    );
    this.turn = this.turn.then(() =>
      Promise.race([result.catch(() => undefined), sleep(MAX_TURN_MS, undefined, { ref: false })]),
    );
    return result;
  }

  private async tryLogin<T>(attempt: Try, request: () => Promise<T>): Promise<T> {
    const { login, channel } = attempt;
    if (this.nowMs() < (this.pausedUntilMs.get(channel) ?? 0)) throw this.channelRefused();
    // Tries under way may yet be refused, so they count too.
    while (!this.accepted.has(login) && this.doubtfulTries >= this.triesLeft(attempt)) await sleep(50);
    const doubt = Number(!this.accepted.has(login));
    this.doubtfulTries += doubt;
    try {
      const result = await request();
      this.accepted.add(login);
      this.haveWorked.add(login).add(channel);
      this.refusals = this.refusals.filter((refusal) => refusal.login !== login);
      return result;
    } catch (error) {
      if (!(error instanceof LoginRefused)) throw error;
      if (this.accepted.has(login) && !this.haveWorked.delete(channel)) {
        this.pausedUntilMs.set(channel, this.nowMs() + CHANNEL_PAUSE_MS);
        throw this.channelRefused();
      }
      this.accepted.delete(login);
      this.refusals = [...this.refusals, { ...attempt, atMs: this.nowMs(), isDoubtful: error.isDoubtful }].slice(
        -MAX_REFUSALS - 1,
      );
      throw error;
    } finally {
      this.doubtfulTries -= doubt;
    }
  }

  /** Throws if it is too soon for any. */
  private triesLeft({ login, channel }: Try): number {
    const { refusals } = this;
    const sinceMs = this.nowMs() - (refusals.at(-1)?.atMs ?? -Infinity);
    const hasRefused = (tried: string): boolean => refusals.some((refusal) => refusal.channel === tried);
    if (sinceMs >= PAUSE_MS) return Math.max(1, MAX_REFUSALS - refusals.length);
    // Channels that may only have been forbidden leave one try more, for one that has had none.
    const most = MAX_REFUSALS + Number(!hasRefused(channel) && refusals.every(({ isDoubtful }) => isDoubtful));
    if (refusals.length >= most) {
      throw new Error(
        `${this.host} refused ${refusals.length} logins. So that it does not lock, the next try is ${PAUSE_MS / MINUTE_MS} ` +
          'minutes after the last. Correct the login, and restart.',
      );
    }
    if (!this.haveWorked.has(login)) return most - refusals.length;
    // A channel that has refused waits longer, so that a neighbour can show the login to be good.
    const waitMs = (PATIENT_WAITS_MS[refusals.length - 1] ?? 0) + (hasRefused(channel) ? NEIGHBOURS_FIRST_MS : 0);
    if (sinceMs < waitMs) throw new LoginRefused(this.host);
    return 1;
  }

  private channelRefused(): Error {
    return new Error(
      `${this.host} takes this login elsewhere, but not here. Check the channel, and the user's rights.`,
    );
  }
}

export class Devices {
  private readonly byHost = new Map<string, Device>();

  constructor(private readonly nowMs: () => number = () => performance.now()) {}

  at({ host }: URL): Device {
    const device = this.byHost.get(host) ?? new Device(host, this.nowMs);
    this.byHost.set(host, device);
    return device;
  }
}
