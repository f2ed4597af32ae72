import { linkOrigins } from '../../home/linkOrigins.js';
import { localAccessKey } from '../../local/accessKey.js';
import type { Mailbox } from '../../local/inbox/mailbox.js';
import type { Handler } from '../../local/listen.js';
import { type LocalInbox, startLocalInbox } from '../../local/localInbox.js';
import { servePage } from '../../local/servePage.js';
import type { Project } from '../../shared/config/project.js';
import { readHomeSettings } from '../../shared/config/settings.js';
import type { Services } from '../../shared/pipeline/services.js';
import type { StackOptions } from '../dev/stackOptions.js';

export interface Servers {
  readonly url: string;
  readonly sharedUrl?: string;
  readonly inbox?: LocalInbox;
  /** The access key, unless the settings give one. */
  readonly madeKey?: string;
  readonly originFor: Services['originFor'];
  /** Until this is called, the page answers 503. */
  answerWith(handler: Handler): void;
}

/** Takes the ports of the page and, given a mailbox, of the local inbox. */
export async function startServers(
  { port, listen, data }: StackOptions,
  { settings, environment }: Project,
  mailbox: Mailbox | undefined,
  onStop: (cleanUp: () => unknown) => void,
): Promise<Servers> {
  const page = await servePage({
    port,
    listen: listen ?? readHomeSettings(environment).listen,
    publicUrl: settings.WATCHPOST_PUBLIC_URL,
  });
  onStop(() => page.close());
  const accessKey = settings.WATCHPOST_ACCESS_KEY ?? (await localAccessKey(data));
  const inbox = mailbox && (await startLocalInbox(mailbox, accessKey, port && port + 1));
  onStop(() => inbox?.close());
  return {
    url: page.url,
    sharedUrl: page.sharedUrl,
    inbox,
    madeKey: settings.WATCHPOST_ACCESS_KEY ? undefined : accessKey,
    originFor: linkOrigins(page.publicUrl, mailbox !== undefined),
    answerWith: (handler) => page.answerWith(handler, handler),
  };
}
