import { animatedVisitOf, closeUpsOf, type Message, picturedEventsOf } from '../domain/message.js';
import type { ChannelContext } from './channel.js';

export interface Attachment {
  readonly bytes: Buffer;
  readonly type: 'image/jpeg' | 'image/gif';
  readonly fileName: string;
}

/** The one picture that a notification has room for: the visit's animation, or else close-ups, or else the whole still. */
export async function pushPictureOf(message: Message, { pictures }: ChannelContext): Promise<Attachment | undefined> {
  const [closeUps, visitId, [eventId]] = [closeUpsOf(message), animatedVisitOf(message), picturedEventsOf(message)];
  const gif = visitId === undefined ? undefined : await pictures.animationOf(visitId, closeUps);
  if (gif) return { bytes: gif, type: 'image/gif', fileName: 'visit.gif' };
  const sheet = closeUps.length > 0 ? await pictures.sheetOf(closeUps) : undefined;
  const jpeg = sheet ?? (eventId === undefined ? undefined : await pictures.stillOf(eventId, 'annotated'));
  return jpeg && { bytes: jpeg, type: 'image/jpeg', fileName: 'still.jpg' };
}
