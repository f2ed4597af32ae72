import type { Setup } from '../../config/setup.js';
import type { Notice } from '../../domain/message.js';
import { localTime } from '../../notify/wording.js';
import type { Condition, Health } from '../../rules/health.js';
import type { Delivery } from '../../storage/formats.js';
import { shortHash } from '../../util/hash.js';
import { foldName } from '../../util/names.js';
import { oneLine } from '../../util/text.js';

type Draft = Omit<Notice, 'kind'>;

/** Notices with the same topic and occasion share an id, and so are sent once. */
export function noticeId(topic: string, ...occasion: readonly (string | number)[]): string {
  return `${topic}-${shortHash(...occasion.map(String))}`;
}

export function toOwner(notice: Draft, { ownerChannels }: Setup): Delivery[] {
  return ownerChannels.map((channel) => ({ version: 1, channel, message: { kind: 'notice', ...notice } }));
}

export function limitNotice({ camera, at }: { camera: string; at: string }, limit: number, day: string): Draft {
  return {
    id: noticeId('limit', foldName(camera), day),
    at,
    title: `Camera ${oneLine(camera, 60)} has reached its limit of ${limit} alerts today`,
    paragraphs: [
      'It sends no more until midnight. Events are still recorded, and its next alert will count what was held back.',
      'To change this, set dailyLimit in watchpost.yaml.',
    ],
  };
}

export function healthNotice(
  camera: string,
  condition: Condition,
  health: Health,
  at: string,
  timezone: string,
): Draft {
  const name = `Camera ${oneLine(camera, 60)}`;
  const { lastUploadMs, lastProblem = '' } = health;
  const last =
    lastUploadMs && localTime(new Date(lastUploadMs).toISOString(), timezone).toFormat("cccc d LLLL 'at' HH:mm");
  const lastHeard = last ? `Its last upload came on ${last}.` : 'It has never uploaded.';
  const wording = {
    silent: [`${name} has gone silent`, `${lastHeard} Check its power, its network and whatever uploads for it.`],
    unreadable: [`${name} sends only unreadable files`, `The latest: ${oneLine(lastProblem, 500)}`],
    working: [`${name} is back`, lastHeard],
  } as const;
  const [title, paragraph] = wording[condition];
  return { id: noticeId(condition, camera, at), at, title, paragraphs: [paragraph] };
}
