import { join } from 'node:path';
import type { Environment } from '../shared/config/references.js';
import { DATA_FOLDER_VARIABLE } from '../shared/pipeline/review/localCopies.js';
import { type Account, createContainersAndQueues, openAccount } from '../shared/storage/azure/account.js';
import { CONNECTION } from '../shared/storage/names.js';
import { connectionStringFor, startAzurite } from './azurite.js';
import { Mailbox } from './inbox/mailbox.js';
import { startLocalInbox } from './localInbox.js';

export interface StackOptions {
  readonly environment: Environment;
  /** Where storage and mail are kept between runs. Default: nowhere. */
  readonly dataFolder?: string;
  /** Leave the email settings as they are, and start no inbox. */
  readonly sendsRealMail?: boolean;
  readonly inboxPort?: number;
  /** Opens the inbox's pages. Default: they are shut. */
  readonly accessKey?: string;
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
  accessKey,
}: StackOptions): Promise<Stack> {
  const mailbox = dataFolder ? await Mailbox.open(join(dataFolder, 'mail')) : new Mailbox();
  const azurite = await startAzurite(dataFolder && join(dataFolder, 'storage'));
  const connectionString = connectionStringFor(azurite.endpoints);
  const account = await openAccount({ [CONNECTION]: connectionString });
  await createContainersAndQueues(account);

  const inbox = sendsRealMail ? undefined : await startLocalInbox(mailbox, accessKey, inboxPort);
  return {
    account,
    connectionString,
    environment: {
      ...environment,
      ...inbox?.environment,
      [CONNECTION]: connectionString,
      [DATA_FOLDER_VARIABLE]: dataFolder,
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
