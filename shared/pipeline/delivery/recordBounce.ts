import type { Bounce } from '../../notify/email/eventWebhook.js';
import { headline } from '../../notify/wording.js';
import { MINUTE_MS } from '../../util/time.js';
import type { Context } from '../services.js';
import { noteWithVisits } from './receipts.js';

const MAX_BOUNCES = 20;
const CLOCK_SKEW_MS = MINUTE_MS;

/** Notes on its receipt that an email did not arrive. Returns false if that must be tried again later. */
export async function recordBounce(context: Context, { deliveryId, atMs, ...bounce }: Bounce): Promise<boolean> {
  const { store, log } = context;
  const stored = await store.readReceipt(deliveryId);
  if (!stored) return true;
  const { state, bounces = [], firstAttemptAt, delivery } = stored.value;
  // The sender is about to write its result, which would overwrite a bounce noted now.
  if (state === 'sending') return false;
  const isOfEarlierSend = atMs + CLOCK_SKEW_MS < Date.parse(firstAttemptAt);
  if (isOfEarlierSend || bounces.some(({ id }) => id === bounce.id)) return true;

  const receipt = { ...stored.value, bounces: [...bounces, bounce].slice(-MAX_BOUNCES) };
  if (!(await store.writeReceipt(receipt, stored))) return false;
  await noteWithVisits(context, receipt);
  log.error(`"${headline(delivery.message)}" to ${delivery.channel} was ${bounce.kind}. ${bounce.reason}`.trim());
  return true;
}
