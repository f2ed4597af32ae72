import { isEmail, type Setup } from '../../config/setup.js';
import type { Message, Notice } from '../../domain/message.js';
import { isLasting, type Retry } from '../../notify/channel.js';
import { summary } from '../../notify/wording.js';
import type { Delivery, Receipt } from '../../storage/formats.js';
import { idOfDelivery } from '../../storage/names.js';
import { messageOf } from '../../util/errors.js';
import { isSameName, foldName, lookUp } from '../../util/names.js';
import { oneLine } from '../../util/text.js';
import { HOUR_MS, MINUTE_MS, toIso } from '../../util/time.js';
import type { Context } from '../services.js';
import { noticeId } from './notices.js';

const TOPIC = 'channel';
/** A failure that has not lasted this long is a hiccup. */
export const LASTING_MS = 10 * MINUTE_MS;

/** Senders that fail at the same time make the same id, and so one notice. */
const idOfReport = (channel: string, atMs: number): string =>
  noticeId(TOPIC, foldName(channel), Math.floor(atMs / HOUR_MS));
/** A report gets no report of its own, or two failing channels would report each other without end. */
const isReport = (message: Message): boolean => message.id.startsWith(`${TOPIC}-`);

/** Tells the owner, by other means and at most once an hour, that a channel has refused, is over a quota or keeps failing. */
export async function reportChannel(
  context: Context,
  { delivery, firstAttemptAt }: Receipt,
  cause: string,
  retry: Retry,
): Promise<void> {
  const [{ channel, message }, nowMs] = [delivery, context.nowMs()];
  const isHiccup =
    retry && !isLasting(retry) && Math.max(nowMs, retry.notBeforeMs ?? 0) - Date.parse(firstAttemptAt) < LASTING_MS;
  if (isHiccup) return;
  if (message.kind === 'notice' && isReport(message)) return passOn(context, message, channel, cause);
  await report(context, delivery, {
    title:
      retry || message.kind === 'notice'
        ? `Channel ${oneLine(channel, 60)} is failing`
        : `An alert could not be sent to ${oneLine(channel, 60)}`,
    cause,
    fate: retry
      ? 'is waiting, and is tried again, as is any other.'
      : 'is kept, but will not be tried again by itself. Only the review page shows any that fail in the next hour.',
  });
}

/** For a message that a channel took only in part. It has gone, so this never throws. */
export async function reportPart(context: Context, delivery: Delivery, cause: string): Promise<void> {
  if (isReport(delivery.message)) return;
  const title = `Channel ${oneLine(delivery.channel, 60)} refused part of a message`;
  await report(context, delivery, { title, cause, fate: 'was sent, apart from that.' }).catch((error: unknown) =>
    context.log.warn(`That could not be reported: ${messageOf(error)}`),
  );
}

async function report(
  context: Context,
  { channel, message }: Delivery,
  { title, cause, fate }: { title: string; cause: string; fate: string },
): Promise<void> {
  const { store, setups, log } = context;
  const [setup, nowMs] = [await setups.current(log), context.nowMs()];
  const others = channelsToHearOf(channel, setup);
  const reportedAtMs = others.length > 0 ? (await store.config.readChannel(channel))?.value.reportedAtMs : nowMs;
  if (reportedAtMs !== undefined && Math.abs(nowMs - reportedAtMs) < HOUR_MS) return;

  const paragraphs = [oneLine(cause, 600), `"${summary(message, setup.timezone, nowMs)}" ${fate}`];
  const notice: Notice = { kind: 'notice', id: idOfReport(channel, nowMs), at: toIso(nowMs), title, paragraphs };
  for (const other of others) await store.deliveries.add({ version: 1, channel: other, message: notice });
  await store.config.updateChannel(channel, (before) => ({ ...before, reportedAtMs: nowMs }));
}

/** A report that has reached nobody goes to channels that have not tried it. It keeps its id, so each tries it once. */
async function passOn({ store, setups, log }: Context, notice: Notice, failing: string, cause: string): Promise<void> {
  const setup = await setups.current(log);
  const untried: string[] = [];
  for (const channel of setup.allChannels) {
    const stored = await store.readReceipt(idOfDelivery({ channel, message: notice }));
    if (stored?.value.state === 'sent') return;
    if (!stored && idOfReport(channel, Date.parse(notice.at)) !== notice.id) untried.push(channel);
  }
  const paragraphs = [...notice.paragraphs, `Channel ${oneLine(failing, 60)} is failing too. ${oneLine(cause, 600)}`];
  for (const channel of channelsToHearOf(failing, { ...setup, allChannels: untried }))
    await store.deliveries.add({ version: 1, channel, message: { ...notice, paragraphs } });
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
