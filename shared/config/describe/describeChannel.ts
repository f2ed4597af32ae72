import { listOf } from '../../util/text.js';
import { formatDuration } from '../../util/time.js';
import type { Config } from '../configSchema.js';
import { hostIn } from './describeCamera.js';

type ChannelConfig = Config['channels'] extends ReadonlyMap<string, infer Channel> ? Channel : never;

/** It names no secret, and of an address only the host. */
export const describeChannel = (name: string, channel: ChannelConfig): string =>
  `Channel ${name}: ${partsOf(channel).filter(Boolean).join(', ')}`;

function partsOf(channel: ChannelConfig): unknown[] {
  switch (channel.kind) {
    case 'email':
      return [
        `email to ${listOf(channel.email)}`,
        channel.cc && `a copy to ${listOf(channel.cc)}`,
        channel.bcc && `a blind copy to ${listOf(channel.bcc)}`,
        channel.subject && `the subject "${channel.subject}"`,
        channel.body && `the text "${channel.body}"`,
      ];
    case 'ntfy':
      return [`ntfy at ${hostIn(channel.ntfy)}`, channel.token && 'with a token', `priority ${channel.priority} of 5`];
    case 'webhook':
      return [
        `a webhook at ${hostIn(channel.webhook)}`,
        channel.secret && 'signed',
        `waiting ${formatDuration(channel.timeout)} for an answer`,
      ];
    case 'mqtt':
      return [
        `MQTT at ${hostIn(channel.mqtt)}`,
        ...loginOf(channel),
        channel.control && 'which may arm and disarm under "run"',
      ];
    case 'sip':
      return [
        `${channel.mode === 'ring' ? 'rings' : 'a text to'} ${listOf(channel.sip)}`,
        channel.ringFor && `for ${formatDuration(channel.ringFor)}`,
        channel.from && `from ${channel.from}`,
        channel.proxy && `through ${channel.proxy}`,
        ...loginOf(channel),
        channel.presence.size > 0 && `a lamp for ${listOf([...channel.presence.keys()])}`,
      ];
  }
}

const loginOf = (channel: { username?: string; password?: string; allowSelfSigned: boolean }): unknown[] => [
  (channel.username ?? channel.password) && 'with a login',
  channel.allowSelfSigned && 'accepting its own certificate',
];
