// WWW-Authenticate and Proxy-Authenticate, as HTTP and SIP both write them (RFC 7235).

const MAX_HEADER_LENGTH = 8192;

export interface Challenge {
  /** In lower case, as are the names of the parameters. */
  readonly scheme: string;
  readonly parameters: ReadonlyMap<string, string>;
}

/** A word, and its value if it has one. A bare value runs to a comma or a space, since nonces hold "=" and "/". */
const PART = /([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,"]*)))?/gs;

/** One header may hold several challenges. Whatever makes no sense is passed over. */
export function parseChallenges(headers: readonly string[]): Challenge[] {
  return headers
    .filter((header) => header.length <= MAX_HEADER_LENGTH)
    .flatMap((header) => {
      const challenges: { scheme: string; parameters: Map<string, string> }[] = [];
      for (const [, word = '', quoted, bare] of header.matchAll(PART)) {
        const name = word.toLowerCase();
        const value = quoted?.replace(/\\(.)/gs, '$1') ?? bare;
        const current = challenges.at(-1)?.parameters;
        if (value !== undefined) current?.set(name, value);
        // Some devices leave the quotes off a qop list.
        else if (/^auth(-int)?$/.test(name)) current?.set('qop', `${current.get('qop') ?? ''},${name}`);
        else challenges.push({ scheme: name, parameters: new Map() });
      }
      return challenges;
    });
}

/** A quoted string that cannot end early or start another header. */
export function quote(text: string): string {
  return `"${text.replace(/\p{Cc}/gu, ' ').replace(/["\\]/g, '\\$&')}"`;
}
