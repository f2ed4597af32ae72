import type { Setup } from '../config/setup.js';
import type { Notice } from '../notify/message.js';
import type { Delivery } from '../storage/formats.js';
import { shortHash } from '../util/hash.js';

/** Notices with the same topic and occasion share an id, and so are sent once. */
export function noticeId(topic: string, ...occasion: readonly (string | number)[]): string {
  return `${topic}-${shortHash(...occasion.map(String))}`;
}

export function toOwner(notice: Omit<Notice, 'kind'>, { ownerChannels }: Setup): Delivery[] {
  return ownerChannels.map((channel) => ({ version: 1, channel, message: { kind: 'notice', ...notice } }));
}
