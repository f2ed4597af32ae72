import type { Setup } from '../../config/setup.js';
import { type Count, describeSightings } from '../../domain/labels.js';
import type { Notice } from '../../domain/message.js';
import { localTime } from '../../notify/wording.js';
import type { Condition, Health } from '../../rules/health.js';
import type { Quota } from '../../rules/quotas.js';
import { LIMITS } from '../../scene/numbers.js';
import type { CameraEvent, Delivery } from '../../storage/formats.js';
import { shortHash } from '../../util/hash.js';
import { foldName } from '../../util/names.js';
import { oneLine } from '../../util/text.js';
import { toIso } from '../../util/time.js';

export type NoticeDraft = Omit<Notice, 'kind'>;

/** Notices with the same topic and occasion share an id, and so are sent once. */
export function noticeId(topic: string, ...occasion: readonly (string | number)[]): string {
  return `${topic}-${shortHash(...occasion.map(String))}`;
}

export function toOwner(notice: NoticeDraft, { ownerChannels }: Pick<Setup, 'ownerChannels'>): Delivery[] {
  return ownerChannels.map((channel) => ({ version: 1, channel, message: { kind: 'notice', ...notice } }));
}

type Still = Pick<CameraEvent, 'id' | 'camera' | 'at'>;

export function watchingNotice({ id, camera, at }: Still, alreadyThere: readonly Count[]): NoticeDraft {
  const things = oneLine(describeSightings(alreadyThere, 6));
  return {
    id: noticeId('watching', id),
    at,
    title: `Now watching ${oneLine(camera, 60)}`,
    paragraphs: [
      `This is its first picture. ${things && `Already there: ${things}. `}You will hear of what comes from now on.`,
    ],
    pictureOf: id,
  };
}

export function limitNotice(
  { camera, at }: Still,
  { limit, rule, of }: Quota & { limit: number },
  day: string,
): NoticeDraft {
  const [stopped, going] = of === 'people' ? ['people', 'Other things'] : ['anything but people', 'People'];
  return {
    id: noticeId('limit', foldName(camera), day, rule, of),
    at,
    title: `Camera ${oneLine(camera, 60)} has reached its limit of ${limit} alerts today`,
    paragraphs: [
      `The rule "${oneLine(rule)}" sends no more about ${stopped} until midnight. ${going} are counted apart, as are other rules.`,
      'Events are still recorded, and its next alert will count what was held back. To change this, set dailyLimit in watchpost.yaml.',
    ],
  };
}

/** A busy street is thinned every day, and its owner is told once a month. */
export function thinningNotice({ camera, at }: Still, dailyUploads: number): NoticeDraft {
  return {
    id: noticeId('thinning', foldName(camera), dailyUploads, monthOf(at)),
    at,
    title: `Camera ${oneLine(camera, 60)} is running low on its ${dailyUploads} uploads a day`,
    paragraphs: [
      "Its view changes so often that the agent now leaves out stills, to keep the bill down. It keeps uploads back for the camera's zones and for parts of the view that seldom change. Where the view is busiest, whole changes are left out, so someone who passes only there may be missed. The review page counts what was left out.",
      "Draw a zone where it matters, aim the camera away from traffic and trees, or raise dailyUploads in the agent's watchpost.yaml. Each further 1,000 a day cost about USD 2.50 a month.",
    ],
  };
}

/** Sent at most once a month. */
export function fullSceneNotice({ camera, at }: Still): NoticeDraft {
  return {
    id: noticeId('full', foldName(camera), monthOf(at)),
    at,
    title: `Camera ${oneLine(camera, 60)} sees more things than it can remember`,
    paragraphs: [
      `It remembers ${LIMITS.mostTracks}, and forgets people last. A vehicle that it has forgotten may be reported again, or leave unreported.`,
      'Aim it at less of the scene, or name fewer labels in its rules.',
    ],
  };
}

/** Sent at most once a month. */
export function behindNotice(at: string): NoticeDraft {
  return {
    id: noticeId('behind', monthOf(at)),
    at,
    title: 'Watchpost cannot keep up with its cameras',
    paragraphs: [
      'Its computer is too slow for all that they send. Busy cameras are now asked less often, and calm ones as before. A change in a calm part of a view still goes at once, but someone who passes quickly through a busy part may be missed, and alerts may be late.',
      'Aim the busy cameras away from traffic and trees, give them a longer "every" or smaller stills, or use a faster computer. The review page says so for as long as it lasts.',
    ],
  };
}

const monthOf = (at: string): string => at.slice(0, 'yyyy-mm'.length);

const BLINDNESS = {
  blank: 'a blank picture. Its lens may be covered, or its recorder may have no signal from it',
  frozen: 'one frozen picture. Restart it, or its recorder',
  dark: 'nothing but darkness. Its lens may be covered, or its night light may have failed',
};

export function healthNotice(
  camera: string,
  condition: Condition,
  health: Health,
  at: string,
  timezone: string,
): NoticeDraft {
  const name = `Camera ${oneLine(camera, 60)}`;
  const { lastUploadMs, lastProblem = '', blindSpell } = health;
  const timeOf = (timeMs: number): string => localTime(toIso(timeMs), timezone).toFormat("cccc d LLLL 'at' HH:mm");
  const lastHeard = lastUploadMs ? `Its last upload came on ${timeOf(lastUploadMs)}.` : 'It has never uploaded.';
  const blindness = blindSpell ? `Since ${timeOf(blindSpell.sinceMs)} it has sent ${BLINDNESS[blindSpell.cause]}.` : '';
  const wording = {
    silent: [`${name} has gone silent`, `${lastHeard} Check its power, its network and whatever uploads for it.`],
    unreadable: [`${name} sends only unreadable files`, `The latest: ${oneLine(lastProblem, 500)}`],
    blind: [`${name} sees nothing`, blindness],
    working: [`${name} is back`, lastHeard],
  } as const;
  const [title, paragraph] = wording[condition];
  return { id: noticeId(condition, camera, at), at, title, paragraphs: [paragraph] };
}
