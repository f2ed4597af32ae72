import { randomBytes } from 'node:crypto';
import { Hono } from 'hono';
import type { Environment } from '../shared/config/references.js';
import { inboxPages } from './inbox/inboxPages.js';
import type { Mailbox } from './inbox/mailbox.js';
import { sendGridApi } from './inbox/sendGridApi.js';
import { listen, type Listening } from './listen.js';

export interface LocalInbox extends Listening {
  /** The settings that lead email to it. */
  readonly environment: Environment;
}

/** Stands in for SendGrid and, given an access key, shows the mail. If the port is taken, any other serves. */
export async function startLocalInbox(mailbox: Mailbox, accessKey: string | undefined, port = 0): Promise<LocalInbox> {
  // With a known key, any user of the computer could forge an alert.
  const apiKey = `SG.${randomBytes(16).toString('hex')}`;
  const routes = new Hono().route('/', sendGridApi(mailbox, { apiKey }));
  if (accessKey) routes.route('/', inboxPages(mailbox, accessKey));
  const server = await listen(routes.fetch, port).catch(() => listen(routes.fetch));
  const environment = {
    SENDGRID_API_KEY: apiKey,
    WATCHPOST_SENDGRID_URL: server.url,
    WATCHPOST_SENDGRID_SANDBOX: 'false',
    WATCHPOST_SMTP_URL: '',
  };
  return { ...server, environment };
}
