import { randomUUID } from 'node:crypto';
import pRetry from 'p-retry';
import { isEmail } from '../../config/setup.js';
import { dueAtOf } from '../../domain/message.js';
import { acceptedPartsOf, isLasting, retryOf } from '../../notify/channel.js';
import { headline } from '../../notify/wording.js';
import { withoutSending } from '../../rules/cooldowns.js';
import type { Delivery, Receipt } from '../../storage/formats.js';
import { idOfDelivery } from '../../storage/names.js';
import { messageOf } from '../../util/errors.js';
import { formatDuration, MINUTE_MS, SECOND_MS, toIso } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import type { Context } from '../services.js';
import { noteChannel } from './channelFailures.js';
import { describeReceipt, noteWithVisits } from './receipts.js';
import { reportChannel, reportPart } from './reportChannel.js';
import { CLAIM_MS, isOutOfTime, retryDelayMs } from './retrySchedule.js';
import { sendThrough } from './sendThrough.js';

/** Bounds the list of a channel's waiting emails. */
const MOST_IN_BACKLOG = 2000;

/** Sends, unless that is done, not yet due or in other hands. Returns when to look again, if at all. */
export async function attemptDelivery(
  context: Context,
  delivery: Delivery,
  isLikelyFirst = false,
): Promise<number | undefined> {
  const sender = randomUUID();
  let receipt = await claim(context, delivery, sender, isLikelyFirst);
  if (receipt.sender === sender) {
    receipt = { ...receipt, sender: undefined, nextAttemptAt: undefined, ...(await send(context, receipt)) };
    await record(context, receipt);
    if (receipt.state === 'failed') await endCooldown(context, delivery);
  }
  return receipt.nextAttemptAt === undefined ? undefined : Date.parse(receipt.nextAttemptAt);
}

/** Returns the receipt as it stands afterwards. Its `sender` says who won. */
async function claim(
  { store, nowMs }: Context,
  delivery: Delivery,
  sender: string,
  isLikelyFirst: boolean,
): Promise<Receipt> {
  const id = idOfDelivery(delivery);
  // A first attempt finds no receipt, and the conditional write shows if there is one after all.
  for (let mustRead = !isLikelyFirst; ; mustRead = true) {
    const stored = mustRead ? await store.readReceipt(id) : undefined;
    if (stored) {
      const { nextAttemptAt } = stored.value;
      if (nextAttemptAt === undefined || Date.parse(nextAttemptAt) > nowMs()) return stored.value;
    }
    const claimed: Receipt = {
      version: 1,
      delivery,
      state: 'sending',
      attempts: (stored?.value.attempts ?? 0) + 1,
      firstAttemptAt: stored?.value.firstAttemptAt ?? toIso(nowMs()),
      updatedAt: toIso(nowMs()),
      nextAttemptAt: toIso(nowMs() + CLAIM_MS),
      sender,
      detail: stored?.value.detail,
      acceptedParts: stored?.value.acceptedParts,
      wasResent: stored?.value.wasResent,
      hasMetQuota: stored?.value.hasMetQuota,
    };
    if (await store.writeReceipt(claimed, { etag: stored?.etag })) return claimed;
  }
}

async function send(context: Context, receipt: Receipt): Promise<Partial<Receipt>> {
  const { log } = context;
  const { withheld } = receipt.delivery;
  if (withheld !== undefined) {
    log.info(`Did not send ${describe(receipt)}, since ${withheld}.`);
    return { state: 'withheld', detail: `It was not sent, since ${withheld} before it was due.` };
  }
  const outcome = await sendThrough(context, receipt).catch((error: unknown) => ({ error }));
  if ('error' in outcome) return dealWithFailure(context, receipt, outcome.error);
  const { reference, remark, hasRefusedSome, isWithheld } = outcome;
  if (isWithheld) return { state: 'withheld', detail: remark };
  log[hasRefusedSome ? 'error' : 'info'](`Sent ${describe(receipt)}. ${remark ?? ''}`.trim());
  if (hasRefusedSome) await reportPart(context, receipt.delivery, remark ?? '');
  return { state: 'sent', reference, detail: remark };
}

const describe = ({ delivery: { message, channel } }: Receipt): string => `"${headline(message)}" to ${channel}`;

async function dealWithFailure(context: Context, receipt: Receipt, error: unknown): Promise<Partial<Receipt>> {
  const { store, setups, log, nowMs } = context;
  const [detail, retry] = [messageOf(error), retryOf(error)];
  const acceptedParts = acceptedPartsOf(error) ?? receipt.acceptedParts;
  const hasMetQuota = isLasting(retry) ? true : receipt.hasMetQuota;
  if (!retry || isOutOfTime({ ...receipt, hasMetQuota }, nowMs())) {
    log.error(`Could not send ${describe(receipt)}. ${detail} It is kept, but will not be tried again by itself.`);
    const failure = { detail, earlierDetail: receipt.detail === detail ? undefined : receipt.detail };
    const giveUp = (): Promise<unknown> => store.failedDeliveries.add(receipt.delivery);
    await (retry ? giveUp() : reportChannel(context, receipt, describeReceipt(failure) ?? detail, retry).catch(giveUp));
    return { state: 'failed', ...failure, acceptedParts };
  }

  const delayMs = retryDelayMs(receipt.attempts, (retry.notBeforeMs ?? 0) - nowMs());
  // A hiccup is a warning. Anything longer is an error, which Azure's own alert reports.
  log[delayMs < MINUTE_MS ? 'warn' : 'error'](
    `Could not send ${describe(receipt)}. ${detail} Trying again in ${formatDuration(delayMs)}.`,
  );
  try {
    if (isEmail(await setups.current(log), receipt.delivery.channel)) await addToBacklog(context, receipt);
    await reportChannel(context, receipt, detail, retry);
  } catch (storageError) {
    // The next try does both again.
    log.warn(`That failure could not be noted: ${messageOf(storageError)}`);
  }
  return { state: 'retrying', detail, nextAttemptAt: toIso(nowMs() + delayMs), acceptedParts, hasMetQuota };
}

/** For backlog.ts, which strikes off an email that has since gone. */
async function addToBacklog({ store }: Context, { delivery, firstAttemptAt }: Receipt): Promise<void> {
  const own = { id: idOfDelivery(delivery), sinceMs: Date.parse(firstAttemptAt) };
  await store.config.updateChannel(delivery.channel, (before) => ({
    ...before,
    waiting: [...before.waiting.filter(({ id }) => id !== own.id), own].slice(-MOST_IN_BACKLOG),
  }));
}

/** Tries for longer than the storage client would, since a delivery with no receipt is sent again. */
export async function record(context: Context, receipt: Receipt): Promise<void> {
  const { store, nowMs, steadyMs } = context;
  const [updatedAt, startedMs] = [toIso(nowMs()), steadyMs()];
  await pRetry(() => store.writeReceipt({ ...receipt, updatedAt }), {
    retries: Infinity,
    minTimeout: 100,
    maxTimeout: 2 * SECOND_MS,
    shouldRetry: () => steadyMs() - startedMs < CLAIM_MS,
  });
  await Promise.all([noteWithVisits(context, receipt), noteChannel(store, receipt)]);
}

async function endCooldown({ store }: Context, { channel, message }: Delivery): Promise<void> {
  if (message.kind !== 'alert' || message.closerLook) return;
  await updateCamera(store, message.camera, (state) => {
    const cooldowns = withoutSending(state.memory.cooldowns, channel, Date.parse(dueAtOf(message)));
    return { ...state, memory: { ...state.memory, cooldowns } };
  });
}
