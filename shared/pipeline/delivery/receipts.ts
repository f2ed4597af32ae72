import { messageIdOf } from '../../domain/message.js';
import type { VisitDelivery } from '../../rules/visit.js';
import type { Receipt } from '../../storage/formats.js';
import { messageOf } from '../../util/errors.js';
import type { Context } from '../services.js';

export const hasFailed = ({ state, bounces = [] }: Receipt): boolean => state === 'failed' || bounces.length > 0;

/** What became of a delivery, in the channel's words. */
export const describeReceipt = ({
  detail,
  earlierDetail,
}: Pick<Receipt, 'detail' | 'earlierDetail'>): string | undefined =>
  detail && earlierDetail ? `${detail} Before that: ${earlierDetail}` : detail;

const STATES = {
  sending: 'waiting',
  retrying: 'waiting',
  sent: 'sent',
  failed: 'failed',
  withheld: 'withheld',
} as const;

/** Tells the visits that a message shows what became of it. The message is dealt with, so this never throws. */
export async function noteWithVisits({ store, log, nowMs }: Context, receipt: Receipt): Promise<void> {
  const { message, channel } = receipt.delivery;
  if (message.kind !== 'alert' || message.closerLook) return;
  const state = hasFailed(receipt) ? 'failed' : STATES[receipt.state];
  // A visit expects an alert to go.
  const isAsExpected =
    state === 'sent' &&
    receipt.attempts === 1 &&
    !receipt.wasResent &&
    !receipt.detail &&
    messageIdOf(message) === message.id;
  if (isAsExpected) return;
  const delivery: VisitDelivery = { id: messageIdOf(message), channel, state, notedMs: nowMs() };
  try {
    for (const id of message.visitIds ?? [])
      await Promise.all([store.visits, store.kept.visits].map((visits) => visits.noteDelivery(id, delivery)));
  } catch (error) {
    log.warn(`The review page may not show that a message is ${state}: ${messageOf(error)}`);
  }
}
