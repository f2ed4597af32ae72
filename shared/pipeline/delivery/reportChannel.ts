import { isEmail, type Setup } from '../../config/setup.js';
import type { Retry } from '../../notify/channel.js';
import { summary } from '../../notify/wording.js';
import type { Receipt } from '../../storage/formats.js';
import { isSameName, foldName, lookUp } from '../../util/names.js';
import { oneLine } from '../../util/text.js';
import { HOUR_MS, MINUTE_MS, toIso } from '../../util/time.js';
import type { Context } from '../services.js';
import { noticeId } from './notices.js';

const TOPIC = 'channel';
/** A failure that has not lasted this long is a hiccup. */
export const LASTING_MS = 10 * MINUTE_MS;

/** Tells the owner, by other means and at most once an hour, that a channel has refused, is over a quota or keeps failing. */
export async function reportChannel(
  context: Context,
  { delivery, firstAttemptAt }: Receipt,
  cause: string,
  retry: Retry,
): Promise<void> {
  const { store, setups, log } = context;
  const [{ channel, message }, nowMs] = [delivery, context.nowMs()];
  const isHiccup =
    retry && !retry.isQuota && Math.max(nowMs, retry.notBeforeMs ?? 0) - Date.parse(firstAttemptAt) < LASTING_MS;
  // Two failing channels would otherwise report each other without end.
  if (isHiccup || message.id.startsWith(`${TOPIC}-`)) return;
  const setup = await setups.current(log);
  const others = channelsToHearOf(channel, setup);
  const reportedAtMs = others.length > 0 ? (await store.config.readChannel(channel))?.value.reportedAtMs : nowMs;
  if (reportedAtMs !== undefined && Math.abs(nowMs - reportedAtMs) < HOUR_MS) return;

  const what = `"${summary(message, setup.timezone, nowMs)}"`;
  const notice = {
    kind: 'notice' as const,
    // Senders that fail at the same time make the same id, and so one notice.
    id: noticeId(TOPIC, foldName(channel), Math.floor(nowMs / HOUR_MS)),
    at: toIso(nowMs),
    title:
      retry || message.kind === 'notice'
        ? `Channel ${oneLine(channel, 60)} is failing`
        : `An alert could not be sent to ${oneLine(channel, 60)}`,
    paragraphs: [
      oneLine(cause, 600),
      retry
        ? `${what} is waiting, and is tried again, as is any other.`
        : `${what} is kept, but will not be tried again by itself.`,
    ],
  };
  for (const other of others) await store.deliveries.add({ version: 1, channel: other, message: notice });
  await store.config.updateChannel(channel, (before) => ({ ...before, reportedAtMs: nowMs }));
}

/** Email channels share one server, so news of one goes to the other kinds too. A phone rings only if nothing else can tell. */
export function channelsToHearOf(failing: string, setup: Setup): string[] {
  const besides = (names: readonly string[]): string[] => names.filter((name) => !isSameName(name, failing));
  const others = besides(setup.allChannels);
  const silent = others.filter((name) => lookUp(setup.channels, name)?.kind !== 'sip');
  const usual = besides(setup.ownerChannels).filter((name) => silent.includes(name));
  if (usual.length > 0 && !isEmail(setup, failing)) return usual;
  const unlike = silent.filter((name) => !isEmail(setup, name));
  return unlike.length > 0 ? [...usual, ...unlike] : others;
}
