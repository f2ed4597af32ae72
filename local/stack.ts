import { join } from 'node:path';
import { Hono } from 'hono';
import type { Environment } from '../shared/config/references.js';
import { type Account, createContainersAndQueues, openAccount } from '../shared/storage/account.js';
import { CONNECTION } from '../shared/storage/names.js';
import { connectionStringFor, startAzurite } from './azurite.js';
import { inboxPages } from './inbox/inboxPages.js';
import { Mailbox } from './inbox/mailbox.js';
import { sendGridApi } from './inbox/sendGridApi.js';
import { listen } from './listen.js';

const LOCAL_API_KEY = 'SG.local-inbox';

export interface StackOptions {
  readonly environment: Environment;
  /** Where storage and mail are kept between runs. Default: nowhere. */
  readonly dataFolder?: string;
  /** Leave the email settings as they are, and start no inbox. */
  readonly sendsRealMail?: boolean;
  readonly inboxPort?: number;
}

/** The services around the function app: storage, and an inbox in SendGrid's place. */
export interface Stack {
  readonly account: Account;
  readonly connectionString: string;
  /** The settings that point a host at this stack. */
  readonly environment: Environment;
  readonly mailbox: Mailbox;
  readonly inboxUrl?: string;
  stop(): Promise<void>;
}

export async function startStack({
  environment,
  dataFolder,
  sendsRealMail,
  inboxPort = 0,
}: StackOptions): Promise<Stack> {
  const mailbox = dataFolder ? await Mailbox.open(join(dataFolder, 'mail')) : new Mailbox();
  const azurite = await startAzurite(dataFolder && join(dataFolder, 'storage'));
  const connectionString = connectionStringFor(azurite.endpoints);
  const account = await openAccount({ [CONNECTION]: connectionString });
  await createContainersAndQueues(account);

  const routes = new Hono().route('/', sendGridApi(mailbox, { apiKey: LOCAL_API_KEY })).route('/', inboxPages(mailbox));
  const inbox = sendsRealMail ? undefined : await listen(routes.fetch, inboxPort).catch(() => listen(routes.fetch));
  return {
    account,
    connectionString,
    environment: {
      ...environment,
      ...(inbox && {
        SENDGRID_API_KEY: LOCAL_API_KEY,
        WATCHPOST_SENDGRID_URL: inbox.url,
        WATCHPOST_SENDGRID_SANDBOX: 'false',
        WATCHPOST_SMTP_URL: '',
      }),
      [CONNECTION]: connectionString,
      WATCHPOST_BLOB_SOURCE: 'LogsAndContainerScan',
    },
    mailbox,
    inboxUrl: inbox?.url,
    async stop() {
      await inbox?.close();
      await azurite.stop();
    },
  };
}
