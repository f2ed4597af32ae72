import { isEmail } from '../shared/config/setup.js';
import { leadsToLoopback } from '../shared/notify/links.js';
import type { Services } from '../shared/pipeline/services.js';
import { lookUp } from '../shared/util/names.js';

/** An email or a push notification is read on another device, where a link to loopback leads nowhere. */
export function linkOrigins(origin: string, isMailLocal: boolean): Services['originFor'] {
  return (channel, setup) => {
    const isReadElsewhere = isEmail(setup, channel) ? !isMailLocal : lookUp(setup.channels, channel)?.kind === 'ntfy';
    return isReadElsewhere && leadsToLoopback(origin) ? undefined : origin;
  };
}
