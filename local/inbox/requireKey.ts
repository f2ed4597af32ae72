import type { MiddlewareHandler } from 'hono';
import { auth } from 'hono/utils/basic-auth';
import { bearerOf } from '../../shared/web/access.js';
import { WrongKeys } from '../../shared/web/wrongKeys.js';

/** Takes the access key as a password or a bearer's token. A cookie would go to every port, also another user's. */
export function requireKey(accessKey: string): MiddlewareHandler {
  const wrongKeys = new WrongKeys(() => performance.now());
  return async (exchange, next) => {
    const { raw } = exchange.req;
    // Nothing stands before this port, so this would be the client's own word.
    raw.headers.delete('X-Forwarded-For');
    exchange.header('Cache-Control', 'no-store');
    const given = bearerOf(exchange) ?? auth(raw)?.password.trim();
    if (given !== undefined && wrongKeys.isRight(exchange, given, accessKey)) return next();
    return exchange.text('Give the access key as the password, with any user name.', 401, {
      'WWW-Authenticate': 'Basic realm="Watchpost local inbox"',
    });
  };
}
