import type { Environment } from '../config/references.js';
import type { Box } from '../domain/detection.js';
import type { Message, Shown } from '../domain/message.js';
import { messageOf } from '../util/errors.js';
import { shortHash } from '../util/hash.js';
import type { Links } from './links.js';

/** Each gives nothing if what it needs is no longer stored. */
export interface Pictures {
  /** A JPEG of an event. A close-up may be of one box. */
  stillOf(eventId: string, kind: 'annotated' | 'thumbnail' | 'closeup', box?: Box): Promise<Buffer | undefined>;
  /** One JPEG of several close-ups. */
  sheetOf(closeUps: readonly Shown[]): Promise<Buffer | undefined>;
  /** A GIF of a visit, which opens with these close-ups. */
  animationOf(visitId: string, closeUps: readonly Shown[]): Promise<Buffer | undefined>;
}

export interface ChannelContext {
  readonly environment: Environment;
  readonly timezone: string;
  readonly pictures: Pictures;
  /** A camera's name as its first upload had it. */
  readonly firstSpellingOf?: (camera: string) => Promise<string | undefined>;
}

/** One try at one message on one channel. */
export interface Attempt {
  /** The same on every try, so that a receiver can tell a repeat. */
  readonly id: string;
  readonly nowMs: number;
  readonly links?: Links;
  /** A picture that the message should show has expired or been deleted. */
  readonly isPictureGone?: boolean;
  /** The receiver has lately refused a picture. */
  readonly refusesPictures?: boolean;
  /** What earlier tries got through. See `Parts`. */
  readonly acceptedParts?: readonly string[];
  /** The owner has asked for it, to see that the channel works. */
  readonly isTest?: boolean;
}

export interface Accepted {
  /** The receiver's own name for the message. */
  readonly reference?: string;
  readonly remark?: string;
  /** The channel has no way to give such a message, as the remark says. */
  readonly isWithheld?: boolean;
  readonly hasRefusedPicture?: boolean;
  /** Some of its recipients or topics will never get it, as the remark says. */
  readonly hasRefusedSome?: boolean;
}

export interface Channel {
  /** Resolves once the receiver has taken the message. */
  send(message: Message, attempt: Attempt): Promise<Accepted>;
}

/** Whether a failed send is worth trying again and, if so, what the next try should know. */
export type Retry = false | { readonly notBeforeMs?: number; readonly isQuota?: boolean; readonly isLogin?: boolean };

/** A used-up quota and a refused login do not pass in minutes, but the message is good once they have. */
export const isLasting = (retry: Retry): boolean => retry !== false && Boolean(retry.isQuota ?? retry.isLogin);

/** A send that failed, in words the owner can act on. Any other error counts as worth retrying. */
export class SendError extends Error {
  override name = 'SendError';

  constructor(
    message: string,
    readonly retry: Retry,
    /** What got through all the same. See `Parts`. */
    readonly acceptedParts?: readonly string[],
  ) {
    super(message);
  }
}

export const retryOf = (error: unknown): Retry => (error instanceof SendError ? error.retry : {});
export const acceptedPartsOf = (error: unknown): SendError['acceptedParts'] =>
  error instanceof SendError ? error.acceptedParts : undefined;

/** The recipients or topics that a message has reached, over all its tries, so that none gets it twice. */
export class Parts {
  private readonly hashes: Set<string>;

  constructor({ acceptedParts }: Pick<Attempt, 'acceptedParts'>) {
    this.hashes = new Set(acceptedParts);
  }

  has(name: string): boolean {
    return this.hashes.has(shortHash(name));
  }

  add(name: string): void {
    this.hashes.add(shortHash(name));
  }

  /** The failure, with what the next try is to leave out. */
  noteIn(error: unknown): unknown {
    return this.hashes.size > 0 ? new SendError(messageOf(error), retryOf(error), [...this.hashes]) : error;
  }
}
