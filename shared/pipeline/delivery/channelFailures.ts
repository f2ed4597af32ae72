import { channelsOf, type Setup } from '../../config/setup.js';
import type { Receipt } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { isSameName } from '../../util/names.js';
import { oneLine } from '../../util/text.js';

/** Records why a channel's last try failed, or that it works. It only feeds a banner, so it never throws. */
export async function noteChannel(
  { config }: Store,
  { delivery: { channel }, state, detail = '' }: Receipt,
): Promise<void> {
  if (state === 'withheld') return;
  const isOwn = (failure: { channel: string }): boolean => isSameName(failure.channel, channel);
  const own = state === 'sent' ? [] : [{ channel, cause: oneLine(detail, 1000) }];
  try {
    if ((await config.readChannelFailures()).find(isOwn)?.cause !== own[0]?.cause)
      await config.updateChannelFailures((failures) => [...failures.filter((one) => !isOwn(one)), ...own]);
  } catch {
    // The channel's next message tries again.
  }
}

/** A sentence for each channel whose last try failed, unless the owner has since removed it. */
export async function describeChannelFailures({ config }: Store, setup: Setup): Promise<string[]> {
  const inUse = [...setup.allChannels, ...setup.rules.flatMap((rule) => channelsOf(rule, setup))];
  return (await config.readChannelFailures())
    .filter(({ channel }) => inUse.some((name) => isSameName(name, channel)))
    .map(({ channel, cause }) => `Channel ${channel} is failing. ${cause}`);
}
