import type { Environment } from '../config/references.js';
import type { Message } from './message.js';

export interface ChannelContext {
  readonly environment: Environment;
  readonly timezone: string;
  /** The annotated JPEG of an event, if it has one. */
  readonly loadPicture: (eventId: string) => Promise<Buffer | undefined>;
}

export interface Accepted {
  /** The receiver's own name for the message. */
  readonly reference?: string;
  readonly remark?: string;
}

export interface Channel {
  /** Resolves once the receiver has taken the message. */
  send(message: Message): Promise<Accepted>;
}

/** A send that failed, in words the owner can act on. Any other error counts as worth retrying. */
export class SendError extends Error {
  override name = 'SendError';

  constructor(
    message: string,
    readonly retry: false | { readonly notBeforeMs?: number },
  ) {
    super(message);
  }
}
