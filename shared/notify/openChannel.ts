import { parseAddress } from '../config/addresses.js';
import { BUILT_IN_CHANNEL } from '../config/channelSchema.js';
import type { Config } from '../config/configSchema.js';
import { ConfigError } from '../util/errors.js';
import { isSameName, lookUp } from '../util/names.js';
import { suggest } from '../util/text.js';
import type { Channel, ChannelContext } from './channel.js';

/** Loads a channel's code only when it is used. */
export async function openChannel(name: string, site: Config, context: ChannelContext): Promise<Channel> {
  const { channels } = site;
  const config = lookUp(channels, name) ?? (parseAddress(name) && { kind: 'email' as const, email: [name] });
  if (!config && !isSameName(name, BUILT_IN_CHANNEL)) {
    throw new ConfigError(`There is no channel "${name}". ${suggest(name, [BUILT_IN_CHANNEL, ...channels.keys()])}`);
  }
  switch (config?.kind) {
    case 'ntfy':
      return (await import('./ntfy/ntfyChannel.js')).ntfyChannel(config, context);
    case 'mqtt':
      return (await import('./mqtt/mqttChannel.js')).mqttChannel(config, context, site);
    case 'sip':
      return (await import('./sip/sipChannel.js')).sipChannel(config, context);
    case 'webhook':
      return (await import('./webhook/webhookChannel.js')).webhookChannel(config, context);
    case 'email':
    case undefined:
      return (await import('./email/emailChannel.js')).emailChannel(config, context);
  }
}
