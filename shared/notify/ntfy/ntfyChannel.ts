import { z } from 'zod';
import { accessToken, type NtfyChannelConfig, ntfyTopic } from '../../config/channelSchema.js';
import { expandAs } from '../../config/references.js';
import { isSilent, type Message, messageIdOf } from '../../domain/message.js';
import { oneLine } from '../../util/text.js';
import { SECOND_MS } from '../../util/time.js';
import type { Channel, ChannelContext } from '../channel.js';
import { type Answer, basicAuthorization, explainRefusal, post } from '../post.js';
import { pushPictureOf } from '../pushPicture.js';
import { summary, textOf } from '../wording.js';

const TIMEOUT_MS = 20 * SECOND_MS;
/** A phone sounds from ntfy's default priority up. */
const PRIORITY = { low: 2, default: 3 };
/** In characters, of which any thousand fit the 4,096 bytes that ntfy allows a message. */
const MAX_TEXT_LENGTH = 900;
/** ntfy's own code, which only attachments count towards. */
const BANDWIDTH_USED_UP = 42_905;
const PICTURE_REFUSED = 'The ntfy server did not take the picture.';

const answerSchema = z.object({ id: z.string().optional(), code: z.number().optional() }).catch({});

/** A header holds only ASCII, and ntfy reads RFC 2047's form of anything else. */
const encoded = (text: string): string =>
  /^[ -~]*$/.test(text) && !text.includes('=?') ? text : `=?UTF-8?B?${Buffer.from(text).toString('base64')}?=`;

export function ntfyChannel(config: NtfyChannelConfig, context: ChannelContext): Channel {
  const { environment, timezone } = context;
  const { url, login } = expandAs(ntfyTopic, 'ntfy', config.ntfy, environment);
  const token = config.token && expandAs(accessToken, 'token', config.token, environment);
  const authorization = token ? `Bearer ${token}` : login && basicAuthorization(login);

  return {
    async send(message, attempt) {
      const { links, nowMs } = attempt;
      const snooze = links?.snooze && {
        action: 'http',
        label: 'Snooze 1 hour',
        url: links.snooze,
        method: 'POST',
        clear: true,
      };
      const headers = {
        'X-Title': encoded(summary(message, timezone, nowMs)),
        'X-Priority': String(Math.min(config.priority, highestPriorityOf(message))),
        // A phone replaces the notification that has the same sequence id.
        ...(message.kind === 'alert' && {
          'X-Sequence-ID': message.replaces ?? message.closerLook?.alertId ?? messageIdOf(message),
        }),
        ...(links && { 'X-Click': links.view }),
        ...(snooze && { 'X-Actions': JSON.stringify([snooze]) }),
        ...(authorization && { Authorization: authorization }),
      };
      const text = oneLine(textOf(message, timezone, attempt), MAX_TEXT_LENGTH);
      const picture = await pushPictureOf(message, context);
      const pictured =
        picture && !attempt.refusesPictures
          ? await post(
              url,
              { ...headers, 'X-Message': encoded(text), 'X-Filename': picture.fileName },
              new Uint8Array(picture.bytes),
              TIMEOUT_MS,
            )
          : undefined;
      // A server may have attachments turned off, or no room left for them. The alert must go all the same.
      const hasRefusedPicture = pictured !== undefined && isRefusalOfPicture(pictured);
      const remark = picture && (!pictured || hasRefusedPicture) ? PICTURE_REFUSED : undefined;
      const linked = remark && links?.picture && { 'X-Attach': links.picture, 'X-Filename': 'still.jpg' };
      const answer =
        pictured && !remark
          ? pictured
          : await post(url, { ...headers, ...linked }, `${text} ${remark ?? ''}`.trim(), TIMEOUT_MS);
      if (answer.ok) return { reference: answerSchema.parse(answer.json).id, remark, hasRefusedPicture };
      throw explainRefusal(
        answer,
        { url, secrets: [token, login?.password], advice: 'Check the topic and the token.' },
        nowMs,
      );
    },
  };
}

/** A notice is never worth waking for. */
const highestPriorityOf = (message: Message): number =>
  isSilent(message) ? PRIORITY.low : message.kind === 'notice' ? PRIORITY.default : Infinity;

/** ntfy answers 500 when it cannot write the file, as on a full disk. */
const isRefusalOfPicture = ({ status, json }: Answer): boolean =>
  [400, 413, 500].includes(status) || answerSchema.parse(json).code === BANDWIDTH_USED_UP;
