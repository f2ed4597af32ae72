import type { Environment } from '../../config/references.js';
import type { SipChannelConfig } from '../../config/sipChannelSchema.js';
import { valueOf } from '../../protocols/sip/message.js';
import { type Presence, publish } from '../../protocols/sip/publish.js';
import { SECOND_MS } from '../../util/time.js';
import { accountFor, resolveUri } from './account.js';
import { explainFailure, explainRefusal } from './explain.js';

const TIMEOUT_MS = 10 * SECOND_MS;

/** Returns the tag by which the next publication replaces this one. */
export async function publishPresence(
  config: SipChannelConfig,
  address: string,
  presence: Presence,
  environment: Environment,
): Promise<string> {
  const entity = resolveUri(address, environment);
  const account = accountFor(config, entity, environment);
  const response = await publish(account, entity, presence, TIMEOUT_MS).catch((error: unknown) => {
    throw explainFailure(error, entity, account);
  });
  if (response.status >= 300) throw explainRefusal(response, entity, account);
  return valueOf(response, 'SIP-ETag');
}
