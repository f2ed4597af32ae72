import type { Environment } from '../config/references.js';
import type { Box } from '../domain/detection.js';
import type { Message } from '../domain/message.js';
import type { Links } from './links.js';

export interface ChannelContext {
  readonly environment: Environment;
  readonly timezone: string;
  /** A JPEG of an event, if it has one. A close-up may be of one box. */
  readonly loadPicture: (
    eventId: string,
    kind: 'annotated' | 'thumbnail' | 'closeup',
    box?: Box,
  ) => Promise<Buffer | undefined>;
}

/** One try at one message on one channel. */
export interface Attempt {
  /** The same on every try, so that a receiver can tell a repeat. */
  readonly id: string;
  readonly nowMs: number;
  readonly links?: Links;
  /** A picture that the message should show has expired or been deleted. */
  readonly isPictureGone?: boolean;
}

export interface Accepted {
  /** The receiver's own name for the message. */
  readonly reference?: string;
  readonly remark?: string;
}

export interface Channel {
  /** Resolves once the receiver has taken the message. */
  send(message: Message, attempt: Attempt): Promise<Accepted>;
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
