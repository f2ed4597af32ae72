import { randomUUID } from 'node:crypto';
import pRetry from 'p-retry';
import { isEmail } from '../../config/setup.js';
import { type Message, messageIdOf, picturedEventsOf } from '../../domain/message.js';
import { type ChannelContext, SendError } from '../../notify/channel.js';
import { linksTo } from '../../notify/links.js';
import { openChannel } from '../../notify/openChannel.js';
import { headline } from '../../notify/wording.js';
import { withdrawAlert } from '../../rules/cooldowns.js';
import type { Delivery, Receipt } from '../../storage/formats.js';
import { deliveryIdOf } from '../../storage/names.js';
import { messageOf } from '../../util/errors.js';
import { formatDuration, MINUTE_MS, SECOND_MS, toIso } from '../../util/time.js';
import { updateCamera } from '../cameraState.js';
import type { Context } from '../services.js';
import { RETRY_FOR_MS, retryDelayMs } from './retrySchedule.js';

/** How long a sender has a delivery to itself. Longer than any channel takes to time out. */
export const CLAIM_MS = 2 * MINUTE_MS;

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
  const id = deliveryIdOf(messageIdOf(delivery.message), delivery.channel);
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
    };
    if (await store.writeReceipt(claimed, { etag: stored?.etag })) return claimed;
  }
}

async function send(context: Context, receipt: Receipt): Promise<Partial<Receipt>> {
  const { store, log, environment, settings, troubles, nowMs } = context;
  const { channel: name, message, withheld } = receipt.delivery;
  const what = `"${headline(message)}" to ${name}`;
  if (withheld !== undefined) {
    log.info(`Did not send ${what}, since ${withheld}.`);
    return { state: 'withheld', detail: `It was not sent, since ${withheld} before it was due.` };
  }
  try {
    const setup = await context.setups.current(log);
    const loadPicture: ChannelContext['loadPicture'] = async (eventId, kind, box) => {
      const { PICTURE_MAKERS } = await import('../pictures.js');
      return PICTURE_MAKERS[kind](context, eventId, box);
    };
    const channel = await openChannel(name, setup, { environment, timezone: setup.timezone, loadPicture });
    const links = linksTo(message, settings, context.originFor(name, setup), nowMs());
    const { reference, remark } = await channel.send(message, {
      id: deliveryIdOf(messageIdOf(message), name),
      links,
      isPictureGone: await lacksPicture(context, message),
      nowMs: nowMs(),
    });
    log.info(`Sent ${what}. ${remark ?? ''}`.trim());
    troubles.note(`Channel ${name}`);
    return { state: 'sent', reference, detail: remark };
  } catch (error) {
    const detail = messageOf(error);
    troubles.note(`Channel ${name}`, detail);
    const retry = error instanceof SendError ? error.retry : {};
    if (retry && nowMs() - Date.parse(receipt.firstAttemptAt) < RETRY_FOR_MS) {
      const delayMs = retryDelayMs(receipt.attempts, (retry.notBeforeMs ?? 0) - nowMs());
      // A hiccup is a warning. Anything longer is an error, which Azure's own alert reports.
      log[delayMs < MINUTE_MS ? 'warn' : 'error'](
        `Could not send ${what}. ${detail} Trying again in ${formatDuration(delayMs)}.`,
      );
      return { state: 'retrying', detail, nextAttemptAt: toIso(nowMs() + delayMs) };
    }
    log.error(`Could not send ${what}. ${detail} It is kept, but will not be tried again by itself.`);
    // The poison queue emails the owner, which is pointless when it is email that was refused.
    if (retry || !isEmail(await context.setups.current(log), name)) await store.failedDeliveries.add(receipt.delivery);
    return { state: 'failed', detail, earlierDetail: receipt.detail === detail ? undefined : receipt.detail };
  }
}

async function lacksPicture(context: Context, message: Message): Promise<boolean> {
  const check = async (eventId: string): Promise<boolean> =>
    (await import('../pictures.js')).isPictureGone(context, eventId);
  return (await Promise.all(picturedEventsOf(message).map(check))).includes(true);
}

/** Tries for longer than the storage client would, since a delivery with no receipt is sent again. */
async function record({ store, nowMs }: Context, receipt: Receipt): Promise<void> {
  const startedMs = nowMs();
  await pRetry(() => store.writeReceipt({ ...receipt, updatedAt: toIso(startedMs) }), {
    retries: Infinity,
    minTimeout: 100,
    maxTimeout: 2 * SECOND_MS,
    shouldRetry: () => nowMs() - startedMs < CLAIM_MS,
  });
}

async function endCooldown({ store }: Context, { channel, message }: Delivery): Promise<void> {
  if (message.kind !== 'alert' || message.followUp || message.closerLook) return;
  await updateCamera(store, message.camera, (state) => {
    const throttle = withdrawAlert(state.memory.throttle, channel, Date.parse(message.at));
    return { ...state, memory: { ...state.memory, throttle } };
  });
}
