import { isEmail } from '../shared/config/setup.js';
import type { Services } from '../shared/pipeline/services.js';
import { lookUp } from '../shared/util/names.js';

const isLoopback = (url: string): boolean =>
  /^(127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|(.*\.)?localhost\.?)$/.test(new URL(url).hostname);

/** An email or a push notification is read on another device, where a link to loopback leads nowhere. */
export function linkOrigins(origin: string, isMailLocal: boolean): Services['originFor'] {
  return (channel, setup) => {
    const isReadElsewhere = isEmail(setup, channel) ? !isMailLocal : lookUp(setup.channels, channel)?.kind === 'ntfy';
    return isReadElsewhere && isLoopback(origin) ? undefined : origin;
  };
}
