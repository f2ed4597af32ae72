import { z } from 'zod';
import { summary } from '../../notify/wording.js';
import { explainStorageError } from '../../storage/errors.js';
import { deliverySchema, missedUploadSchema, statusChangeSchema, wakeUpSchema } from '../../storage/formats.js';
import { cameraOf, CONTAINERS, idOfDelivery, QUEUES } from '../../storage/names.js';
import type { Store } from '../../storage/store.js';
import { oneLine } from '../../util/text.js';
import { HOUR_MS } from '../../util/time.js';
import { dispatch } from '../delivery/dispatch.js';
import { noticeId, toOwner } from '../delivery/notices.js';
import { describeReceipt } from '../delivery/receipts.js';
import { channelsToHearOf } from '../delivery/reportChannel.js';
import type { Context } from '../services.js';

// A poison queue has no poison queue of its own, so these accept any message. They throw only when storage is down.

const blobTriggerMessageSchema = z.object({ BlobName: z.string() });

/**
 * An upload that `analyzeImage` failed on every time. The host's tries come back to back, so one outage can use them
 * all up, and it gets one more now that storage works. Only one, in case it is the upload that kills its instance.
 */
export async function reportFailedUpload(context: Context, queueMessage: unknown): Promise<void> {
  const name = blobTriggerMessageSchema.safeParse(queueMessage).data?.BlobName;
  const { evidence, isNew } = await keepEvidence(context, QUEUES.failedUploads, queueMessage);
  if (isNew && name !== undefined && (await tryOnceMore(context, name))) return;
  const camera = name === undefined ? 'an unknown camera' : oneLine(cameraOf(name), 60);
  await report(context, evidence, {
    title: `An upload from ${camera} could not be processed`,
    account: `Watchpost gave up on ${oneLine(name ?? 'an upload')}, which is still in the inbox. Please look at it yourself.`,
  });
}

async function tryOnceMore(context: Context, name: string): Promise<boolean> {
  try {
    return await (await import('../analysis/analyzeStored.js')).analyzeStored(context, name);
  } catch (error) {
    context.log.warn(`${oneLine(name)}: ${explainStorageError(error)}`);
    return false;
  }
}

/** A delivery that ran out of retries, or a message that is not a delivery at all. */
export async function reportFailedDelivery(context: Context, queueMessage: unknown): Promise<void> {
  const { store, log, nowMs } = context;
  // The timer also sends follow-ups and the cameras' state, so these two lose nothing.
  if ([wakeUpSchema, statusChangeSchema].some((schema) => schema.safeParse(queueMessage).success)) return;
  const { data: missed } = missedUploadSchema.safeParse(queueMessage);
  if (missed) return reportFailedUpload(context, { BlobName: missed.analyse });
  const { data: delivery } = deliverySchema.safeParse(queueMessage);
  if (!delivery) {
    const { evidence } = await keepEvidence(context, QUEUES.failedDeliveries, queueMessage);
    const account = 'A message on the delivery queue could not be understood.';
    return report(context, evidence, { title: 'An alert could not be sent', account });
  }

  const { message, channel } = delivery;
  const deliveryId = idOfDelivery(delivery);
  // An unreadable receipt may be the very reason the message is here.
  const receipt = (await store.readReceipt(deliveryId).catch(() => undefined))?.value;
  if (receipt?.state === 'sent') return;
  const updatedAt = new Date(nowMs()).toISOString();
  await store.writeReceipt({
    ...(receipt ?? { version: 1, delivery, attempts: 0, firstAttemptAt: updatedAt }),
    state: 'failed',
    updatedAt,
    nextAttemptAt: undefined,
  });

  const { timezone } = await context.setups.current(log);
  // The receipt holds the whole delivery, so it is the evidence.
  await report(context, `${CONTAINERS.receipts}/${deliveryId}.json`, {
    // A failed notice gets no notice of its own, which could fail in turn without end.
    title: message.kind === 'alert' ? `An alert could not be sent to ${oneLine(channel, 60)}` : undefined,
    failingChannel: channel,
    account:
      `Watchpost gave up on sending "${summary(message, timezone, nowMs())}". ${(receipt && describeReceipt(receipt)) ?? ''}`.trim(),
  });
}

function keepEvidence({ store, nowMs }: Context, queue: string, message: unknown): ReturnType<Store['writeFailure']> {
  return store.writeFailure({ version: 1, queue, at: new Date(nowMs()).toISOString(), message: message ?? null });
}

async function report(
  context: Context,
  evidence: string,
  { title, account, failingChannel }: { title?: string; account: string; failingChannel?: string },
): Promise<void> {
  const at = new Date(context.nowMs()).toISOString();
  context.log.error(`${account} The evidence is in ${evidence}.`);
  if (title === undefined) return;

  const id = noticeId('failure', title, Math.floor(context.nowMs() / HOUR_MS));
  const paragraphs = [
    account,
    `The evidence is in storage as ${evidence}, and the cause is in the log. More failures like it in the same hour are kept there too, without a notice.`,
  ];
  const setup = await context.setups.current(context.log);
  const others = failingChannel === undefined ? [] : channelsToHearOf(failingChannel, setup);
  await dispatch(
    context,
    toOwner({ id, at, title, paragraphs }, others.length > 0 ? { ownerChannels: others } : setup),
  );
}
