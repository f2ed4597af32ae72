import { z } from 'zod';
import { MINUTE_MS, SECOND_MS } from '../util/time.js';
import { block } from './block.js';
import { addresses, duration, field, httpUrl, orReference, template } from './fields.js';
import { sipChannelSchema } from './sipChannelSchema.js';

/** The channel that WATCHPOST_EMAIL_TO describes, unless the file defines one of this name. */
export const BUILT_IN_CHANNEL = 'email';

const emailChannel = block({
  kind: z.literal('email'),
  email: addresses.describe('Who gets the email.'),
  cc: addresses.optional().describe('Who gets a copy.'),
  bcc: addresses.optional().describe('Who gets a blind copy.'),
  subject: template.optional().describe('Replaces "{what} at {camera}, {time}".'),
  body: template.optional().describe('Text shown above the picture.'),
});

export const webhookSecret = field('"whsec_" and then 24 or more random bytes in base64', (value) => {
  const key = Buffer.from(/^(?:whsec_)?([a-z\d+/]+={0,2})$/i.exec(value)?.[1] ?? '', 'base64');
  return key.length >= 24 ? key : undefined;
});

const webhookChannel = block({
  kind: z.literal('webhook'),
  webhook: orReference(httpUrl).describe('The address that alerts are posted to.'),
  secret: orReference(webhookSecret).optional().describe('Signs each request, per Standard Webhooks.'),
  timeout: duration(SECOND_MS, MINUTE_MS).prefault('10s').describe('How long to wait for an answer.'),
});

const KINDS = ['email', 'webhook', 'sip'];

/** The key that holds the destination also says what kind of channel it is. */
function withKind(channel: unknown): unknown {
  if (typeof channel !== 'object' || channel === null) return channel;
  return { ...channel, kind: KINDS.find((kind) => kind in channel) };
}

export const channelSchema = z.preprocess(
  withKind,
  z.discriminatedUnion('kind', [emailChannel, webhookChannel, sipChannelSchema], {
    error: '"email:", "webhook:" or "sip:"',
  }),
);

export type EmailChannelConfig = z.output<typeof emailChannel>;
export type WebhookChannelConfig = z.output<typeof webhookChannel>;
