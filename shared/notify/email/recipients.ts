import { type Address, parseAddress, splitAddresses } from '../../config/addresses.js';
import { ADDRESS_WANTED } from '../../config/fields.js';
import { describeProblem } from '../../config/problems.js';
import { type Environment, expand } from '../../config/references.js';
import { ConfigError } from '../../util/errors.js';

export type Recipients = Record<'to' | 'cc' | 'bcc', Address[]>;

/** SendGrid refuses a message that names an address twice, so only its first mention is kept. */
export function resolveRecipients(
  lists: Partial<Record<keyof Recipients, readonly string[]>>,
  environment: Environment,
  areSettings = false,
): Recipients {
  const seen = new Set<string>();
  const resolve = (list: keyof Recipients): Address[] =>
    (lists[list] ?? []).flatMap((entry) =>
      splitAddresses(
        expand(entry, environment, areSettings ? { place: `WATCHPOST_EMAIL_${list.toUpperCase()}` } : {}),
      ).flatMap((text) => {
        const address = parseAddress(text);
        if (!address) throw new ConfigError(describeProblem(entry, ADDRESS_WANTED, text));
        if (seen.has(address.email.toLowerCase())) return [];
        seen.add(address.email.toLowerCase());
        return [address];
      }),
    );

  const to = resolve('to');
  if (to.length === 0) throw new ConfigError(describeProblem('WATCHPOST_EMAIL_TO', ADDRESS_WANTED, undefined));
  return { to, cc: resolve('cc'), bcc: resolve('bcc') };
}
