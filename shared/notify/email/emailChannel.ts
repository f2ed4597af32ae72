import type { EmailChannelConfig } from '../../config/channelSchema.js';
import { isSmtp, readEmailSettings } from '../../config/settings.js';
import { closeUpsOf, type Message } from '../../domain/message.js';
import { shortHash } from '../../util/hash.js';
import { foldName } from '../../util/names.js';
import { type Channel, type ChannelContext, Parts } from '../channel.js';
import { localTime } from '../wording.js';
import { composeContent } from './content.js';
import type { Email } from './email.js';
import { resolveRecipients } from './recipients.js';
import { contentIdOf, renderHtml, renderText } from './render.js';

/** The whole scene is attached first, for programs that take just one picture. */
const ATTACHED_AS = { annotated: 0, thumbnail: 0, closeup: 1, animation: 2 };

/** Without `config`, this is the built-in channel that the WATCHPOST_EMAIL_ settings describe. */
export function emailChannel(config: EmailChannelConfig | undefined, context: ChannelContext): Channel {
  const { environment, timezone } = context;
  const settings = readEmailSettings(environment);
  const recipients = resolveRecipients(
    config
      ? { to: config.email, cc: config.cc, bcc: config.bcc }
      : { to: settings.WATCHPOST_EMAIL_TO, cc: settings.WATCHPOST_EMAIL_CC, bcc: settings.WATCHPOST_EMAIL_BCC },
    environment,
    !config,
  );
  const templates = {
    subject: config?.subject ?? settings.WATCHPOST_EMAIL_SUBJECT,
    body: config?.body ?? settings.WATCHPOST_EMAIL_BODY,
  };

  return {
    async send(message, attempt) {
      const content = composeContent(message, templates, timezone, attempt);
      const loaded = await Promise.all(
        content.pictures.map(async (picture) => ({
          ...picture,
          bytes: await (picture.kind === 'animation'
            ? context.pictures.animationOf(picture.eventId, closeUpsOf(message))
            : context.pictures.stillOf(picture.eventId, picture.kind, picture.box)),
        })),
      );
      // An alert whose picture has expired is still worth sending.
      const pictures = loaded.flatMap(({ bytes, ...picture }) => (bytes ? [{ ...picture, bytes }] : []));
      const email: Email = {
        ...recipients,
        subject: content.subject,
        headers: threadHeaders(message, timezone),
        deliveryId: attempt.id,
        text: renderText(content),
        html: await renderHtml({ ...content, pictures }),
        pictures: pictures
          .toSorted((a, b) => ATTACHED_AS[a.kind] - ATTACHED_AS[b.kind])
          .map((picture, index) => ({
            bytes: picture.bytes,
            type: picture.kind === 'animation' ? 'image/gif' : 'image/jpeg',
            contentId: contentIdOf(picture),
            fileName: `${pictureFileName(message, index, timezone)}.${picture.kind === 'animation' ? 'gif' : 'jpg'}`,
          })),
      };
      return isSmtp(settings)
        ? (await import('./smtp.js')).sendBySmtp(settings, email, new Parts(attempt))
        : (await import('./sendGrid.js')).sendThroughSendGrid(settings, email);
    },
  };
}

/** Every alert of one camera and day answers the same imagined first email, so mail programs keep them together. */
function threadHeaders(message: Message, timezone: string): Record<string, string> {
  if (message.kind !== 'alert') return {};
  // A visit that goes on past midnight stays in its thread.
  const day = localTime(message.period?.since ?? message.at, timezone).toFormat('yyyyMMdd');
  const root = `<${day}.${shortHash(foldName(message.camera))}@watchpost.invalid>`;
  return { 'In-Reply-To': root, References: root };
}

/** Only letters, digits and hyphens: SendGrid refuses some punctuation, and mail programs trust the rest. */
function pictureFileName(message: Message, index: number, timezone: string): string {
  const words = (message.kind === 'alert' ? message.camera : '')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z\d]+/gi);
  const time = localTime(message.at, timezone).toFormat('yyyyMMdd-HHmmss');
  return `${words?.join('-').slice(0, 40) ?? 'picture'}-${time}${index > 0 ? `-${index + 1}` : ''}`;
}
