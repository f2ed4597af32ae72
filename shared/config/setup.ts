import { isSameName, lookUp } from '../util/names.js';
import { DEFAULT_MODEL } from '../vision/catalogue/catalogue.js';
import { BUILT_IN_CHANNEL } from './channelSchema.js';
import type { Config } from './configSchema.js';
import type { Environment } from './references.js';
import type { Rule } from './ruleSchema.js';
import type { Settings } from './settings.js';

/** The file, the settings and the defaults, taken together. A setting wins over the file. */
export interface Setup extends Config {
  readonly timezone: string;
  readonly model: string;
  /** Where a rule without `notify` sends. */
  readonly allChannels: readonly string[];
  /** Where notices about Watchpost itself go. */
  readonly ownerChannels: readonly string[];
}

export function combine(config: Config, settings: Settings, environment: Environment): Setup {
  const defined = [...config.channels.keys()];
  const hasBuiltIn = defined.length === 0 || Boolean(environment.WATCHPOST_EMAIL_TO?.trim());
  const isRedefined = defined.some((name) => isSameName(name, BUILT_IN_CHANNEL));
  const builtIn = hasBuiltIn && !isRedefined ? [BUILT_IN_CHANNEL] : [];
  const emails = defined.filter((name) => config.channels.get(name)?.kind === 'email');
  return {
    ...config,
    timezone: settings.WATCHPOST_TIMEZONE ?? config.timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
    model: settings.WATCHPOST_MODEL ?? config.model ?? DEFAULT_MODEL,
    allChannels: [...builtIn, ...defined],
    ownerChannels: [builtIn, emails].find((channels) => channels.length > 0) ?? defined,
  };
}

/** A rule's channels, under the names that they were defined with, however the rule spells them. */
export function channelsOf({ notify }: Rule, { allChannels }: Setup): readonly string[] {
  return notify?.map((name) => allChannels.find((channel) => isSameName(channel, name)) ?? name) ?? allChannels;
}

/** The built-in channel and a bare address are email too. */
export const isEmail = ({ channels }: Config, channel: string): boolean =>
  (lookUp(channels, channel)?.kind ?? 'email') === 'email';

/** How many degrees clockwise a camera's pictures are turned to stand upright. */
export const rotationOf = (camera: string, { cameras }: Config): number => lookUp(cameras, camera)?.rotate ?? 0;
