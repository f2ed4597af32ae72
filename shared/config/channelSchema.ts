import { z } from 'zod';
import { MINUTE_MS, SECOND_MS } from '../util/time.js';
import { serverAddress } from './addressLogin.js';
import { block } from './block.js';
import { addresses, duration, field, flag, httpUrl, orReference, template, text } from './fields.js';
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

export const ntfyTopic = field("a topic's address, such as https://ntfy.sh/my-topic", (value) => {
  const { data: server } = serverAddress('http', '').safeParse(value.replace(/\/$/, ''));
  return server && /\/[\w-]{1,64}$/.test(server.url.pathname) ? server : undefined;
});

const PRIORITIES = ['min', 'low', 'default', 'high', 'urgent'];
const priority = field('min, low, default, high or urgent, or 1 to 5', (value) => {
  const level = PRIORITIES.indexOf(value.toLowerCase().replace('max', 'urgent').replace('normal', 'default')) + 1;
  return level || (/^[1-5]$/.test(value) ? Number(value) : undefined);
}).meta({ type: ['string', 'integer'], suggestions: PRIORITIES });

export const accessToken = field('an access token such as tk_abc123', (value) => /^[!-~]+$/.exec(value)?.[0]);

const ntfyChannel = block({
  kind: z.literal('ntfy'),
  ntfy: orReference(ntfyTopic).describe('The address of the topic that your phone subscribes to.'),
  token: orReference(accessToken).optional().describe('An access token, for a topic that needs one.'),
  priority: priority.prefault('default').describe('How loudly the phone tells of an alert.'),
});

export const mqttBroker = serverAddress('mqtt', 'mqtts://user:password@broker.example');

const mqttChannel = block({
  kind: z.literal('mqtt'),
  mqtt: orReference(mqttBroker).describe("The broker's address."),
  username: text.optional().describe('The login, unless it is in the address.'),
  password: text.optional().describe('Its password.'),
  allowSelfSigned: flag.default(false).describe("Accept the broker's own TLS certificate."),
  control: flag.default(false).describe('Under "run", take arm, disarm and snooze from the broker.'),
});

const KINDS = ['email', 'ntfy', 'mqtt', 'webhook', 'sip'];

/** The key that holds the destination also says what kind of channel it is. */
function withKind(channel: unknown): unknown {
  if (typeof channel !== 'object' || channel === null) return channel;
  return { ...channel, kind: KINDS.find((kind) => kind in channel) };
}

export const channelSchema = z.preprocess(
  withKind,
  z.discriminatedUnion('kind', [emailChannel, ntfyChannel, mqttChannel, webhookChannel, sipChannelSchema], {
    error: '"email:", "ntfy:", "mqtt:", "webhook:" or "sip:"',
  }),
);

export type EmailChannelConfig = z.output<typeof emailChannel>;
export type NtfyChannelConfig = z.output<typeof ntfyChannel>;
export type MqttChannelConfig = z.output<typeof mqttChannel>;
export type WebhookChannelConfig = z.output<typeof webhookChannel>;
