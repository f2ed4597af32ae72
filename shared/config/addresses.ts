import { domainToASCII } from 'node:url';

export interface Address {
  readonly email: string;
  readonly name?: string;
}

const MAX_ADDRESS_LENGTH = 320;
const BARE_ADDRESS = /^[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@[a-z\d-]+(\.[a-z\d-]+)+$/i;

/** Reads `ana@example.org` or `Ana <ana@example.org>`. An RFC 5322 parser would refuse a name like `Ana: work`. */
export function parseAddress(text: string): Address | undefined {
  const [, quotedName = '', bracketed] = /^([^<>]*)<([^<>]*)>$/.exec(text.trim()) ?? [];
  const email = (bracketed ?? text)
    .trim()
    .replace(/^mailto:/i, '')
    // Mail travels with the ASCII form of a domain such as müller.de.
    .replace(/(?<=@)[\p{L}\p{M}\d.-]+$/u, (domain) => (/[^ -~]/.test(domain) ? domainToASCII(domain) : domain));
  if (email.length > MAX_ADDRESS_LENGTH || !BARE_ADDRESS.test(email)) return undefined;
  // SendGrid does not take commas or semicolons in a display name.
  const name = quotedName.replace(/["\s,;]+/g, ' ').trim();
  return name ? { email, name } : { email };
}

/** Splits at commas, semicolons and line ends, except inside a quoted name. */
export function splitAddresses(text: string): string[] {
  return text.match(/(?:"[^"]*"|[^,;\n])+/g) ?? [];
}
