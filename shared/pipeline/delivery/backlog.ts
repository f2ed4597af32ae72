// Emails that have waited long go as one. Each keeps its own receipt and queue message, so none depends on this working.
import pMap from 'p-map';
import { acceptedPartsOf, retryOf } from '../../notify/channel.js';
import { composeBacklog } from '../../notify/compose.js';
import type { ChannelState, Delivery, Receipt } from '../../storage/formats.js';
import { idOfDelivery } from '../../storage/names.js';
import { messageOf } from '../../util/errors.js';
import { groupBy } from '../../util/lists.js';
import { MINUTE_MS, toIso } from '../../util/time.js';
import type { Context } from '../services.js';
import { attemptDelivery, record } from './attemptDelivery.js';
import { noticeId } from './notices.js';
import { LASTING_MS, reportPart } from './reportChannel.js';
import { sendThrough } from './sendThrough.js';

/** A backlog begins when the oldest email has waited this long. */
const OLDEST_WAIT_MS = 30 * MINUTE_MS;
/** Also how long a sender has the backlog to itself, and so longer than a function may run. */
const RETRY_EVERY_MS = 10 * MINUTE_MS;
const MOST_IN_ONE_EMAIL = 200;
const AT_ONCE = { concurrency: 8 };

type Entry = ChannelState['waiting'][number];

const idsOf = (receipts: readonly Receipt[]): string[] => receipts.map(({ delivery }) => idOfDelivery(delivery));
const isBacklog = (entries: readonly Entry[], nowMs: number): boolean =>
  entries.length > 1 && entries.some(({ sinceMs }) => nowMs - sinceMs >= OLDEST_WAIT_MS);

/** As `attemptDelivery`, for an email that may be one of a backlog. */
export async function attemptWithBacklog(context: Context, delivery: Delivery): Promise<number | undefined> {
  const { store, nowMs } = context;
  const [{ channel }, ownId] = [delivery, idOfDelivery(delivery)];
  const stored = await store.config.readChannel(channel).catch(() => undefined);
  // A new alert tries by itself for a while, which is faster.
  const listed = stored?.value.waiting.filter(({ sinceMs }) => nowMs() - sinceMs >= LASTING_MS) ?? [];
  if (!stored || !listed.some(({ id }) => id === ownId) || !isBacklog(listed, nowMs()))
    return attemptDelivery(context, delivery);
  const { nextAttemptMs = 0 } = stored.value;
  if (nextAttemptMs > nowMs() && nextAttemptMs <= nowMs() + RETRY_EVERY_MS)
    return putOff(context, delivery, nextAttemptMs);

  const waiting = await readWaiting(context, listed);
  const ids = idsOf(waiting);
  const left = stored.value.waiting.filter((entry) => !listed.includes(entry) || ids.includes(entry.id));
  const mustSend = isBacklog(
    listed.filter(({ id }) => ids.includes(id)),
    nowMs(),
  );
  const claimed = { ...stored.value, waiting: left, nextAttemptMs: mustSend ? nowMs() + RETRY_EVERY_MS : undefined };
  if (!(await store.config.writeChannel(channel, claimed, stored))) return attemptWithBacklog(context, delivery);
  if (!mustSend) return attemptDelivery(context, delivery);

  const batch = waiting.slice(0, MOST_IN_ONE_EMAIL);
  if ((await sendAsOne(context, channel, batch)) === 'to be retried') {
    // If one email gets through by itself, it was the large one that failed, and the rest go by themselves too.
    const wasWaiting = ids.includes(ownId);
    const nextMs = await attemptDelivery(context, delivery);
    if (!wasWaiting || (await store.readReceipt(ownId))?.value.state !== 'sent') return nextMs;
  }
  const done = idsOf(batch);
  await store.config.updateChannel(channel, (before) => ({
    ...before,
    waiting: before.waiting.filter(({ id }) => !done.includes(id)),
    nextAttemptMs: undefined,
  }));
  return attemptWithBacklog(context, delivery);
}

/** The most that are owed to the same recipients, oldest first. Any other goes by itself. */
async function readWaiting({ store }: Context, entries: readonly Entry[]): Promise<Receipt[]> {
  const stored = await pMap(entries, ({ id }) => store.readReceipt(id).catch(() => undefined), AT_ONCE);
  const retrying = stored.flatMap((one) => (one?.value.state === 'retrying' ? one.value : []));
  const groups = groupBy(retrying, ({ acceptedParts = [] }) => acceptedParts.toSorted().join());
  const [largest = []] = [...groups.values()].sort((a, b) => b.length - a.length);
  return largest.toSorted((a, b) => a.delivery.message.at.localeCompare(b.delivery.message.at));
}

/** The receipt is changed only so that the review page tells the truth. */
async function putOff(context: Context, delivery: Delivery, untilMs: number): Promise<number | undefined> {
  const stored = await context.store.readReceipt(idOfDelivery(delivery));
  if (stored?.value.state !== 'retrying') return attemptDelivery(context, delivery);
  await context.store.writeReceipt({ ...stored.value, nextAttemptAt: toIso(untilMs) }, stored);
  return untilMs;
}

/** After a refusal, each email is left to its own tries. */
async function sendAsOne(
  context: Context,
  channel: string,
  waiting: readonly Receipt[],
): Promise<'done' | 'to be retried'> {
  const { setups, log, nowMs } = context;
  const messages = waiting.map(({ delivery }) => delivery.message);
  const message = composeBacklog(
    noticeId('backlog', ...idsOf(waiting)),
    messages,
    (await setups.current(log)).timezone,
    nowMs(),
  );
  const delivery: Delivery = { version: 1, channel, message };
  const recordAll = (change: Partial<Receipt>): Promise<unknown> =>
    pMap(waiting, (receipt) => record(context, { ...receipt, ...change }), AT_ONCE);

  const outcome = await sendThrough(context, {
    delivery,
    acceptedParts: waiting[0]?.acceptedParts,
    attempts: waiting[0]?.attempts ?? 1,
  }).catch((error: unknown) => ({ error }));
  if ('error' in outcome) {
    log.error(`Could not send "${message.title}" to ${channel}. ${messageOf(outcome.error)}`);
    const acceptedParts = acceptedPartsOf(outcome.error);
    if (acceptedParts) await recordAll({ acceptedParts });
    return retryOf(outcome.error) ? 'to be retried' : 'done';
  }
  const { reference, remark = '', hasRefusedSome } = outcome;
  log[hasRefusedSome ? 'error' : 'info'](`Sent "${message.title}" to ${channel}. ${remark}`.trim());
  await recordAll({
    state: 'sent',
    nextAttemptAt: undefined,
    reference,
    detail: `It went in one email of ${waiting.length} that had waited. ${remark}`.trim(),
  });
  // A bounce is noted only if it finds a receipt.
  await record(context, {
    version: 1,
    delivery,
    state: 'sent',
    attempts: 1,
    firstAttemptAt: message.at,
    updatedAt: message.at,
    reference,
  });
  if (hasRefusedSome) await reportPart(context, delivery, remark);
  return 'done';
}
