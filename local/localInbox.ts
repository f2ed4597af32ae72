import { Hono } from 'hono';
import type { Environment } from '../shared/config/references.js';
import { inboxPages } from './inbox/inboxPages.js';
import type { Mailbox } from './inbox/mailbox.js';
import { sendGridApi } from './inbox/sendGridApi.js';
import { listen, type Listening } from './listen.js';

const LOCAL_API_KEY = 'SG.local-inbox';

export interface LocalInbox extends Listening {
  /** The settings that lead email to it. */
  readonly environment: Environment;
}

/** Stands in for SendGrid, and shows the mail. If the port is taken, any other serves. */
export async function startLocalInbox(mailbox: Mailbox, port = 0): Promise<LocalInbox> {
  const routes = new Hono().route('/', sendGridApi(mailbox, { apiKey: LOCAL_API_KEY })).route('/', inboxPages(mailbox));
  const server = await listen(routes.fetch, port).catch(() => listen(routes.fetch));
  const environment = {
    SENDGRID_API_KEY: LOCAL_API_KEY,
    WATCHPOST_SENDGRID_URL: server.url,
    WATCHPOST_SENDGRID_SANDBOX: 'false',
    WATCHPOST_SMTP_URL: '',
  };
  return { ...server, environment };
}
