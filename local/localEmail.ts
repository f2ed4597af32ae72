import { BUILT_IN_CHANNEL } from '../shared/config/channelSchema.js';
import type { Config } from '../shared/config/configSchema.js';
import { type Environment, readVariable } from '../shared/config/references.js';
import { readEmailSettings } from '../shared/config/settings.js';
import { isSameName } from '../shared/util/names.js';

/** Fills in the addresses that the local inbox does not care about, and checks those that were given. */
export function withLocalAddresses(environment: Environment, { channels, rules }: Config): Environment {
  const usesBuiltIn =
    channels.size === 0 || rules.some(({ notify }) => notify?.some((name) => isSameName(name, BUILT_IN_CHANNEL)));
  const filled = {
    ...environment,
    WATCHPOST_EMAIL_FROM: readVariable(environment, 'WATCHPOST_EMAIL_FROM') ?? 'watchpost@example.org',
    WATCHPOST_EMAIL_TO:
      readVariable(environment, 'WATCHPOST_EMAIL_TO') ?? (usesBuiltIn ? 'owner@example.org' : undefined),
  };
  readEmailSettings({ ...filled, SENDGRID_API_KEY: 'SG.any', WATCHPOST_SMTP_URL: '' });
  return filled;
}

export const sendsRealMail = (environment: Environment): boolean =>
  ['SENDGRID_API_KEY', 'WATCHPOST_SMTP_URL'].some((name) => environment[name]?.trim());

/** Of a stack's settings, those by which another process can send to its inbox. */
export const inboxSettingsOf = (environment: Environment): Environment =>
  Object.fromEntries(
    ['SENDGRID_API_KEY', 'WATCHPOST_SENDGRID_URL', 'WATCHPOST_EMAIL_FROM', 'WATCHPOST_EMAIL_TO'].map((name) => [
      name,
      environment[name],
    ]),
  );
