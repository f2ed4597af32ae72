import { z } from 'zod';
import { block } from './block.js';
import { addresses, choice, template, text } from './fields.js';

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

const webhookChannel = block({
  kind: z.literal('webhook'),
  webhook: text.describe('The address that alerts are posted to.'),
});

const sipChannel = block({
  kind: z.literal('sip'),
  sip: text.describe('The phone to reach.'),
  username: text.optional().describe('The SIP account.'),
  password: text.optional().describe("The account's password."),
  mode: choice('ring', 'message').default('ring').describe('Ring the phone, or send it a text.'),
});

const KINDS = ['email', 'webhook', 'sip'];

/** The key that holds the destination also says what kind of channel it is. */
function withKind(channel: unknown): unknown {
  if (typeof channel !== 'object' || channel === null) return channel;
  return { ...channel, kind: KINDS.find((kind) => kind in channel) };
}

export const channelSchema = z.preprocess(
  withKind,
  z.discriminatedUnion('kind', [emailChannel, webhookChannel, sipChannel], { error: '"email:", "webhook:" or "sip:"' }),
);

export type ChannelConfig = z.output<typeof channelSchema>;
export type EmailChannelConfig = z.output<typeof emailChannel>;
