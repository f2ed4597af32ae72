import { z } from 'zod';
import { parseUri } from '../protocols/sip/uri.js';
import { SECOND_MS } from '../util/time.js';
import { block, named } from './block.js';
import { choice, duration, field, flag, list, orReference, text } from './fields.js';

/** All ringing, and hanging up, must end within a sender's two-minute claim, or another would ring again. */
export const ALL_TARGETS_WITHIN_MS = 90 * SECOND_MS;
const MAX_TARGETS = 5;

export const sipUri = field(
  'an address such as sip:100@pbx.example or sips:100@pbx.example:5061, with no password',
  parseUri,
);
const address = orReference(sipUri);

export const sipChannelSchema = block({
  kind: z.literal('sip'),
  sip: list(address, (value) => value.split(/[,\s]+(?=sips?:)/i))
    .refine((targets) => targets.length <= MAX_TARGETS, `at most ${MAX_TARGETS} addresses`)
    .describe('The phones to reach, tried in order until one answers.'),
  username: text.optional().describe('The SIP account.'),
  password: text.optional().describe("The account's password."),
  mode: choice('ring', 'message').default('ring').describe('Ring the phone, or send it a text.'),
  ringFor: duration(SECOND_MS, ALL_TARGETS_WITHIN_MS).optional().describe('How long each phone rings. Default: 30s.'),
  from: address.optional().describe("The account's own address. Default: the username at the phone's domain."),
  proxy: address.optional().describe('An outbound proxy, through which every request goes.'),
  allowSelfSigned: flag.default(false).describe("Accept the server's own TLS certificate."),
  presence: named(address).prefault({}).describe('For each camera, the address under which to publish its presence.'),
}).refine(({ sip, ringFor = 0 }) => sip.length * ringFor <= ALL_TARGETS_WITHIN_MS, {
  path: ['ringFor'],
  error: `a time that comes to at most ${ALL_TARGETS_WITHIN_MS / SECOND_MS} s for all the phones together`,
});

export type SipChannelConfig = z.output<typeof sipChannelSchema>;
