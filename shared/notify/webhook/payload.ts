import { isSilent, type Message, type Shown } from '../../domain/message.js';
import { oneLine } from '../../util/text.js';
import type { Attempt } from '../channel.js';
import { PICTURE_GONE, summary } from '../wording.js';

/** The JSON body. Receivers are written against it, so fields may be added and never changed. */
export function payloadOf(message: Message, timezone: string, { nowMs, links, isPictureGone }: Attempt): object {
  const line = summary(message, timezone, nowMs);
  const common = { type: message.kind, timestamp: message.at };
  if (message.kind === 'notice') {
    const { id, paragraphs } = message;
    return {
      ...common,
      text: forChat([line, ...paragraphs].join('\n')),
      data: { id, summary: line, paragraphs, viewUrl: links?.view },
    };
  }
  const { id, camera, sightings, rules, outcome, heldBack, file, followUp } = message;
  const describe = ({ label, when, isUnnamed, at, eventId, evidence }: Shown): object => ({
    label,
    when,
    isUnnamed,
    at,
    eventId,
    pictureUrl: links?.pictureOf(eventId) ?? null,
    viewUrl: links?.viewOf(eventId) ?? null,
    beforeUrl: evidence && (links?.pictureOf(evidence.beforeId) ?? null),
    personUrl: evidence && (links?.pictureOf(evidence.personId) ?? null),
  });
  const urls = {
    pictureUrl: isPictureGone && !followUp ? null : (links?.picture ?? null),
    previewUrl: links?.preview ?? null,
    viewUrl: links?.view ?? null,
    snoozeUrl: links?.snooze ?? null,
  };
  return {
    ...common,
    followUp: followUp && true,
    text: [
      forChat(oneLine(line)),
      isPictureGone && PICTURE_GONE,
      (isPictureGone ? undefined : links?.picture) ?? links?.view,
    ]
      .filter(Boolean)
      .join('\n'),
    data: {
      id,
      summary: line,
      camera,
      sightings,
      rules,
      outcome,
      heldBack,
      file,
      ...urls,
      pictureGone: isPictureGone ? true : undefined,
      followUp: followUp && true,
      silent: isSilent(message),
      arrivals: (followUp ?? message.earlier)?.arrivals.map(describe),
      parcels: message.parcels?.map(describe),
    },
  };
}

/** Slack shows `text` as it comes, and takes these three signs for markup such as <!channel>. */
const forChat = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
