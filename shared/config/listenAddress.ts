import { isIP } from 'node:net';
import type { z } from 'zod';
import { field } from './fields.js';

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

/** An address of this machine, a port, or both. A port alone is on every address. */
export const listenAddress = (defaultPort: number): z.ZodType<ListenAddress, string> =>
  field(`an address of this machine and a port, such as 0.0.0.0:${defaultPort}`, (text) => {
    const [, name, digits]: (string | undefined)[] = isIP(text)
      ? [text, text]
      : (/^(?:(.*):)?(\d+)$/.exec(text) ?? [text, text]);
    const [host, port] = [(name ?? '').replace(/^\[(.*)\]$/, '$1') || '0.0.0.0', Number(digits ?? defaultPort)];
    return text && (isIP(host) || host === 'localhost') && port <= 65_535 ? { host, port } : undefined;
  }).meta({ type: ['string', 'integer'] });

/** Where the review page is opened to the network. */
export const pageAddress = listenAddress(7070);

export const portRange = field('a range of ports from 1024 up, such as 30000-30031', (text) => {
  const [, from, to = from] = /^(\d+)(?:\s*(?:[-–:]|\.\.|to)\s*(\d+))?$/.exec(text) ?? [];
  const [first, last] = [Number(from), Number(to)];
  return first >= 1024 && first <= last && last <= 65_535 ? { first, last } : undefined;
}).meta({ type: ['string', 'integer'] });
