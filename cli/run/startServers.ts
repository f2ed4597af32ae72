import { linkOrigins } from '../../home/linkOrigins.js';
import { localAccessKey } from '../../local/accessKey.js';
import type { Mailbox } from '../../local/inbox/mailbox.js';
import { listen } from '../../local/listen.js';
import { type LocalInbox, startLocalInbox } from '../../local/localInbox.js';
import { sharePage } from '../../local/sharePage.js';
import type { Project } from '../../shared/config/project.js';
import { readHomeSettings } from '../../shared/config/settings.js';
import type { Services } from '../../shared/pipeline/services.js';
import type { StackOptions } from '../dev/stackOptions.js';

type Handler = (request: Request) => Response | Promise<Response>;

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
  options: StackOptions,
  { settings, environment }: Project,
  mailbox: Mailbox | undefined,
  onStop: (cleanUp: () => unknown) => void,
): Promise<Servers> {
  let answer: Handler = () => new Response(null, { status: 503 });
  const server = await listen((request) => answer(request), options.port);
  onStop(() => server.close());
  const address = options.listen ?? readHomeSettings(environment).listen;
  const shared = address && (await sharePage(address));
  shared?.forwardTo(server.url);
  onStop(() => shared?.close());
  const inbox = mailbox && (await startLocalInbox(mailbox, options.port && options.port + 1));
  onStop(() => inbox?.close());
  return {
    url: server.url,
    sharedUrl: shared?.url,
    inbox,
    madeKey: settings.WATCHPOST_ACCESS_KEY ? undefined : await localAccessKey(options.data),
    originFor: linkOrigins(settings.WATCHPOST_PUBLIC_URL ?? shared?.url ?? server.url, mailbox !== undefined),
    answerWith: (handler) => void (answer = handler),
  };
}
