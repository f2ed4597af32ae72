import { isSilent, type Message } from '../../domain/message.js';
import { oneLine } from '../../util/text.js';
import { SECOND_MS } from '../../util/time.js';
import type { Attempt } from '../channel.js';
import type { Answer } from '../post.js';
import type { Attachment } from '../pushPicture.js';
import { summary, textOf } from '../wording.js';

/** Discord allows 2,000 characters. Escaping may double these two, and the links take the rest. */
const MAX_LENGTHS = { summary: 200, text: 400 };

const SUPPRESS_NOTIFICATIONS = 1 << 12;

/** Its address with /slack at the end takes the usual JSON. A proxy is known by the length of Discord's ids. */
export function isDiscord({ hostname, pathname }: URL): boolean {
  const [, id] = /^\/api(?:\/v\d+)?\/webhooks\/(\d+)\/[\w-]+\/?$/.exec(pathname) ?? [];
  return id !== undefined && (id.length >= 17 || /(^|\.)discord(app)?\.com$/.test(hostname));
}

/** Before version 8, which an address without a version still means, Discord itself gives milliseconds. Cloudflare does not. */
export function retryAfterUnitMs(url: URL, { json }: Answer): number {
  const isOld = isDiscord(withoutSlack(url)) && Number(/^\/api\/v(\d+)/.exec(url.pathname)?.[1] ?? 6) < 8;
  return isOld && json instanceof Object && 'retry_after' in json ? 1 : SECOND_MS;
}

/** People read these on their phones. A program that takes the JSON may well run on this computer. */
export const isChat = (url: URL): boolean =>
  isDiscord(withoutSlack(url)) ||
  /^hooks\.slack(-gov)?\.com$/.test(url.hostname) ||
  /^\/services\/T\w+\/B\w+\/\w+$/.test(url.pathname);

const withoutSlack = (url: URL): URL => new URL(url.href.replace(/\/slack\/?(\?.*)?$/, ''));

export function discordFormOf(
  message: Message,
  picture: Attachment | undefined,
  timezone: string,
  attempt: Attempt,
): FormData {
  const { links, nowMs } = attempt;
  // The angle brackets keep Discord from fetching a link for a preview.
  const buttons = [links && `[View](<${links.view}>)`, links?.snooze && `[Snooze 1 hour](<${links.snooze}>)`];
  const lines = [
    `**${withoutMarkdown(oneLine(summary(message, timezone, nowMs), MAX_LENGTHS.summary))}**`,
    withoutMarkdown(oneLine(textOf(message, timezone, attempt), MAX_LENGTHS.text)),
    buttons.filter(Boolean).join(' · '),
  ];
  const form = new FormData();
  form.set(
    'payload_json',
    JSON.stringify({
      content: lines.filter(Boolean).join('\n'),
      allowed_mentions: { parse: [] },
      flags: isSilent(message) ? SUPPRESS_NOTIFICATIONS : undefined,
    }),
  );
  if (picture)
    form.set('files[0]', new Blob([new Uint8Array(picture.bytes)], { type: picture.type }), picture.fileName);
  return form;
}

const withoutMarkdown = (text: string): string => text.replace(/[\\*_~`|<>#[\]]|^-/g, '\\$&');
