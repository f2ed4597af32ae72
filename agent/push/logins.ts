import { isSameSecret } from '../../shared/domain/grants.js';
import { groupBy } from '../../shared/util/lists.js';
import { foldName, isSameName } from '../../shared/util/names.js';
import { listOf } from '../../shared/util/text.js';
import type { Remarks } from '../remarks.js';
import { Account, type Route } from './account.js';

export interface Login extends Route {
  readonly username: string;
  readonly password: string;
}

/** Tells which cameras a login is for, and remembers whose each address is, so that a remark can name its camera. */
export class Logins {
  readonly accounts: readonly { readonly login: Login; readonly account: Account }[];
  private readonly lastAddresses = new Map<Account, string>();

  constructor(
    logins: readonly Login[],
    private readonly remarks: Remarks,
  ) {
    const groups = groupBy(logins, ({ username, password }) => JSON.stringify([foldName(username), password]));
    this.accounts = [...groups.values()].map((group) => ({ login: group[0], account: new Account(group, remarks) }));
  }

  logIn(username: string, password: string, from: string): Account | undefined {
    // Some cameras take only a whole email address as the name.
    const named = this.accounts.filter(({ login }) =>
      [username, username.replace(/@.*/, '')].some((name) => isSameName(name, login.username)),
    );
    const account = named.find(({ login }) => isSameSecret(password, login.password))?.account;
    if (account) this.lastAddresses.set(account, from);
    // The name is not quoted, since people put a password in its field.
    else if (named.length === 0)
      this.sayOf(
        from,
        `A login named no camera that has "push". Use ${listOf(
          this.accounts.map(({ login }) => login.username),
          'disjunction',
        )}.`,
      );
    else
      for (const { camera } of named.flatMap((one) => one.account.routes))
        camera.trouble.report('It logged in with a wrong password.');
    return account;
  }

  /** For a client that has not logged in. */
  sayOf(from: string, text: string): void {
    const known = [...this.lastAddresses].filter(([, address]) => address === from).map(([account]) => account);
    const [only, ...others] = known.length > 0 ? known : this.accounts.map(({ account }) => account);
    this.remarks.say(
      `The device at ${from}${only && others.length === 0 ? `, which may be ${only.subject.replace('C', 'c')}` : ''}`,
      text,
    );
  }
}
