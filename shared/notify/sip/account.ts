import { type Environment, expand, expandAs } from '../../config/references.js';
import { type SipChannelConfig, sipUri } from '../../config/sipChannelSchema.js';
import type { Account } from '../../protocols/sip/session.js';
import type { SipUri } from '../../protocols/sip/uri.js';

export const resolveUri = (text: string, environment: Environment): SipUri =>
  expandAs(sipUri, 'sip', text, environment);

/** Unless it says otherwise, an account is its username at the target's domain. */
export function accountFor(config: SipChannelConfig, target: SipUri, environment: Environment): Account {
  const [username, password] = [config.username, config.password].map((text) => text && expand(text, environment));
  const [from, proxy] = [config.from, config.proxy].map((text) => (text ? resolveUri(text, environment) : undefined));
  return {
    from: from ?? { ...target, user: username?.replace(/@.*/, '') ?? 'watchpost', parameters: '' },
    login: username ? { username, password: password ?? '' } : undefined,
    proxy,
    allowSelfSigned: config.allowSelfSigned,
  };
}
