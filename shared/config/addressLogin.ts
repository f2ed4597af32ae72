import type { z } from 'zod';
import type { Login } from '../protocols/digest/digest.js';
import { field } from './fields.js';

/** People paste passwords into addresses as they are, so the login runs to the last "@" before any query. */
export function takeLogin(text: string): { rest: string; login?: Login } {
  const start = text.indexOf('://') + 3;
  const queryAt = text.slice(start).search(/\/[^?@]*\?[^=@]*=/);
  const end = text.lastIndexOf('@', queryAt < 0 ? Infinity : start + queryAt);
  const [username = '', ...password] = text.slice(start, end).split(':');
  if (end < start || username.includes('/')) return { rest: text };
  return {
    rest: text.slice(0, start) + text.slice(end + 1),
    login: { username: decode(username), password: decode(password.join(':')) },
  };
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A server's address, and the login that was in it. */
export interface Server {
  readonly url: URL;
  readonly login?: Login;
}

/** A field for an address such as `smtps://user:password@host`, where `scheme` also comes with an "s" for TLS. */
export const serverAddress = (scheme: string, example: string): z.ZodType<Server, string> =>
  field(`an address such as ${example}`, (text) => {
    if (!new RegExp(`^${scheme}s?://`, 'i').test(text)) return undefined;
    const { rest, login } = takeLogin(text);
    const url = URL.parse(rest);
    return url?.hostname ? { url, login } : undefined;
  });

/** As a socket wants it, without the brackets of IPv6. */
export const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');
