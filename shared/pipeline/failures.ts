import { z } from 'zod';
import { summary } from '../notify/wording.js';
import { deliverySchema } from '../storage/formats.js';
import { cameraOf, deliveryIdOf, QUEUES } from '../storage/names.js';
import { oneLine } from '../util/text.js';
import { HOUR_MS } from '../util/time.js';
import { dispatch } from './deliver.js';
import { noticeId, toOwner } from './notices.js';
import type { Context } from './services.js';

// A poison queue has no poison queue of its own, so these accept any message. They throw only when storage is down.

const blobTriggerMessageSchema = z.object({ BlobName: z.string() });

/** An upload that `analyzeImage` failed on every time. */
export async function reportFailedUpload(context: Context, queueMessage: unknown): Promise<void> {
  const name = blobTriggerMessageSchema.safeParse(queueMessage).data?.BlobName;
  const camera = name === undefined ? 'an unknown camera' : oneLine(cameraOf(name), 60);
  await report(context, QUEUES.failedUploads, queueMessage, {
    title: `An upload from ${camera} could not be processed`,
    account: `Watchpost gave up on ${oneLine(name ?? 'an upload')}, which is still in the inbox. Please look at it yourself.`,
  });
}

/** A delivery that ran out of retries, or a message that is not a delivery at all. */
export async function reportFailedDelivery(context: Context, queueMessage: unknown): Promise<void> {
  const { store, log, nowMs } = context;
  const { data: delivery } = deliverySchema.safeParse(queueMessage);
  if (!delivery) {
    const account = 'A message on the delivery queue could not be understood.';
    return report(context, QUEUES.failedDeliveries, queueMessage, { title: 'An alert could not be sent', account });
  }

  const { message, channel } = delivery;
  // An unreadable receipt may be the very reason the message is here.
  const receipt = (await store.readReceipt(deliveryIdOf(message.id, channel)).catch(() => undefined))?.value;
  if (receipt?.state === 'sent') return;
  const updatedAt = new Date(nowMs()).toISOString();
  await store.writeReceipt({
    ...(receipt ?? { version: 1, delivery, attempts: 0, firstAttemptAt: updatedAt }),
    state: 'failed',
    updatedAt,
    nextAttemptAt: undefined,
  });

  const { timezone } = await context.setups.current(log);
  await report(context, QUEUES.failedDeliveries, queueMessage, {
    // Telling the owner that the owner cannot be told would never end.
    title: message.kind === 'alert' ? `An alert could not be sent to ${oneLine(channel, 60)}` : undefined,
    account: `Watchpost gave up on sending "${summary(message, timezone)}". ${receipt?.detail ?? ''}`.trim(),
  });
}

async function report(
  context: Context,
  queue: string,
  message: unknown,
  { title, account }: { title?: string; account: string },
): Promise<void> {
  const at = new Date(context.nowMs()).toISOString();
  const evidence = await context.store.writeFailure({ version: 1, queue, at, message: message ?? null });
  context.log.error(`${account} The evidence is in ${evidence}.`);
  if (title === undefined) return;

  const id = noticeId('failure', title, Math.floor(context.nowMs() / HOUR_MS));
  const paragraphs = [
    account,
    `The evidence is in storage as ${evidence}, and the cause is in the function app's log. More failures like it in the same hour are kept there too, without an email.`,
  ];
  await dispatch(context, toOwner({ id, at, title, paragraphs }, await context.setups.current(context.log)));
}
