// Emails that have waited long go as one. Each keeps its own receipt and queue message, so none depends on this working.
import pMap from 'p-map';
import { composeBacklog } from '../../notify/compose.js';
import { retryOf } from '../../notify/channel.js';
import type { ChannelState, Delivery, Receipt } from '../../storage/formats.js';
import { idOfDelivery } from '../../storage/names.js';
import type { Versioned } from '../../storage/storage.js';
import { messageOf } from '../../util/errors.js';
import { formatDuration, MINUTE_MS, toIso } from '../../util/time.js';
import type { Context } from '../services.js';
import { noticeId } from './notices.js';
import { LASTING_MS, reportChannel } from './reportChannel.js';
import { CLAIM_MS, isOutOfTime } from './retrySchedule.js';
import { sendThrough } from './sendThrough.js';

/** A backlog begins when the oldest email has waited this long. */
const OLDEST_WAIT_MS = 30 * MINUTE_MS;
const RETRY_EVERY_MS = 10 * MINUTE_MS;
const MOST = { noted: 2000, inOneEmail: 200 };
const REQUESTS_AT_ONCE = 8;

/** Notes an email that is to be tried again. One that has since gone is struck off when the backlog is next looked at. */
export async function addToBacklog({ store }: Context, { delivery, firstAttemptAt }: Receipt): Promise<void> {
  const own = { id: idOfDelivery(delivery), sinceMs: Date.parse(firstAttemptAt) };
  await store.config.updateChannel(delivery.channel, (before) => ({
    ...before,
    waiting: [...before.waiting.filter(({ id }) => id !== own.id), own].slice(-MOST.noted),
  }));
}

/**
 * Sends the backlog that a delivery is in, if any. Returns when to look again if the delivery must wait for that.
 * Otherwise its receipt says whether it has gone, or is to go by itself.
 */
export async function sendBacklog(context: Context, delivery: Delivery): Promise<number | undefined> {
  const { store, nowMs } = context;
  const [{ channel }, ownId] = [delivery, idOfDelivery(delivery)];
  const stored = await store.config.readChannel(channel);
  // A new alert tries by itself for a while, which is faster.
  const listed = stored?.value.waiting.filter(({ sinceMs }) => nowMs() - sinceMs >= LASTING_MS) ?? [];
  if (
    !stored ||
    !listed.some(({ id }) => id === ownId) ||
    !isBacklog(
      listed.map(({ sinceMs }) => sinceMs),
      nowMs(),
    )
  )
    return undefined;
  const { nextAttemptMs = 0 } = stored.value;
  if (nextAttemptMs > nowMs() && nextAttemptMs <= nowMs() + RETRY_EVERY_MS)
    return putOff(context, ownId, nextAttemptMs);

  const receipts = await pMap(listed, async ({ id }) => (await store.readReceipt(id))?.value, {
    concurrency: REQUESTS_AT_ONCE,
  });
  const waiting = receipts.flatMap((receipt) =>
    receipt?.state === 'retrying' && !receipt.acceptedParts ? receipt : [],
  );
  const gone = listed
    .map(({ id }) => id)
    .filter((id) => !waiting.some((receipt) => idOfDelivery(receipt.delivery) === id));
  const mustSend = isBacklog(
    waiting.map(({ firstAttemptAt }) => Date.parse(firstAttemptAt)),
    nowMs(),
  );
  if (await claim(context, channel, stored, gone, mustSend)) {
    if (!mustSend) return undefined;
    await sendAsOne(
      context,
      channel,
      waiting.sort((a, b) => a.delivery.message.at.localeCompare(b.delivery.message.at)).slice(0, MOST.inOneEmail),
    );
  }
  return sendBacklog(context, delivery);
}

const isBacklog = (sinceMs: readonly number[], nowMs: number): boolean =>
  sinceMs.length > 1 && nowMs - Math.min(...sinceMs) >= OLDEST_WAIT_MS;

const without = (state: ChannelState, ids: readonly string[]): ChannelState => ({
  ...state,
  waiting: state.waiting.filter(({ id }) => !ids.includes(id)),
});

/** Returns false if another sender has written first. */
function claim(
  { store, nowMs }: Context,
  channel: string,
  stored: Versioned<ChannelState>,
  gone: readonly string[],
  mustSend: boolean,
): Promise<boolean> {
  const nextAttemptMs = mustSend ? nowMs() + CLAIM_MS : undefined;
  return store.config.writeChannel(channel, { ...without(stored.value, gone), nextAttemptMs }, stored);
}

/** The receipt is changed only so that the review page tells the truth. */
async function putOff({ store }: Context, id: string, untilMs: number): Promise<number | undefined> {
  const stored = await store.readReceipt(id);
  if (stored?.value.state !== 'retrying') return undefined;
  await store.writeReceipt({ ...stored.value, nextAttemptAt: toIso(untilMs) }, stored);
  return untilMs;
}

async function sendAsOne(context: Context, channel: string, waiting: readonly Receipt[]): Promise<void> {
  const { store, setups, log, nowMs } = context;
  const ids = waiting.map(({ delivery }) => idOfDelivery(delivery));
  const messages = waiting.map(({ delivery }) => delivery.message);
  const message = composeBacklog(noticeId('backlog', ...ids), messages, (await setups.current(log)).timezone, nowMs());
  const delivery: Delivery = { version: 1, channel, message };
  const record = (change: Partial<Receipt>): Promise<unknown> =>
    pMap(waiting, (receipt) => store.writeReceipt({ ...receipt, ...change, updatedAt: toIso(nowMs()) }), {
      concurrency: REQUESTS_AT_ONCE,
    });

  const outcome = await sendThrough(context, { delivery }).catch((error: unknown) => ({ error }));
  if (!('error' in outcome)) {
    log.info(`Sent "${message.title}" to ${channel}.`);
    await record({
      state: 'sent',
      nextAttemptAt: undefined,
      reference: outcome.reference,
      detail: `It went in one email of ${waiting.length} that had waited. ${outcome.remark ?? ''}`.trim(),
    });
    return store.config.updateChannel(channel, (before) => ({ ...without(before, ids), nextAttemptMs: undefined }));
  }

  const [cause, retry] = [messageOf(outcome.error), retryOf(outcome.error)];
  const acceptedParts = retry ? retry.acceptedParts : undefined;
  const staysTogether = retry !== false && !acceptedParts;
  log.error(
    `Could not send "${message.title}" to ${channel}. ${cause} ${staysTogether ? `Trying again in ${formatDuration(RETRY_EVERY_MS)}.` : 'Each is now tried by itself.'}`,
  );
  if (acceptedParts) await record({ acceptedParts });
  // What leaves the backlog has its own next try, and is given up on there if need be.
  const leaving = waiting
    .filter((receipt) => !staysTogether || isOutOfTime(receipt, retry, nowMs()))
    .map((receipt) => idOfDelivery(receipt.delivery));
  await store.config.updateChannel(channel, (before) => ({
    ...without(before, leaving),
    nextAttemptMs: nowMs() + RETRY_EVERY_MS,
  }));
  if (retry) await reportChannel(context, { delivery, firstAttemptAt: toIso(nowMs() - OLDEST_WAIT_MS) }, cause, retry);
}
