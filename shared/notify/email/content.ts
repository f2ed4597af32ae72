import { ANY_UPLOAD, type Count, countOf, describeSightings, MOTION, notA } from '../../domain/labels.js';
import { type Alert, hasPicture, type Message } from '../../domain/message.js';
import { unique } from '../../util/lists.js';
import { capitalise, formatBytes, formatPercent, listOf, oneLine } from '../../util/text.js';
import type { Attempt } from '../channel.js';
import { fillTemplate, fullTime, headline, localTime, summary } from '../wording.js';

export interface EmailPicture {
  readonly eventId: string;
  readonly description: string;
  readonly kind: 'annotated' | 'thumbnail' | 'closeup';
  /** The description is also printed, under the picture. */
  readonly isCaptioned?: boolean;
}

/** What an email says. The plain text and the HTML are both made from this. */
export interface EmailContent {
  readonly subject: string;
  readonly heading: string;
  readonly when: string;
  readonly warning?: string;
  readonly paragraphs: readonly string[];
  readonly pictures: readonly EmailPicture[];
  readonly buttons: readonly (readonly [label: string, url: string])[];
  readonly facts: readonly (readonly [name: string, value: string])[];
}

export interface Templates {
  readonly subject?: string;
  readonly body?: string;
}

const FOLLOW_UP_NOTE = 'This is what came in the quiet time after the last alert.';
/** A follow-up with more pictures than this shows them small. */
const MAX_LARGE_PICTURES = 4;

export function composeContent(
  message: Message,
  templates: Templates,
  timezone: string,
  { nowMs, links }: Attempt,
): EmailContent {
  const common = {
    subject: summary(message, timezone, nowMs),
    heading: headline(message),
    when: fullTime(message.at, timezone),
  };
  if (message.kind === 'notice') {
    const thumbnails = (message.thumbnails ?? []).map(({ eventId, caption }): EmailPicture => ({
      eventId,
      description: caption,
      kind: 'thumbnail',
      isCaptioned: true,
    }));
    const pictures: EmailPicture[] = message.pictureOf
      ? [{ eventId: message.pictureOf, kind: 'annotated', description: common.heading }]
      : thumbnails;
    return { ...common, paragraphs: message.paragraphs, pictures, buttons: [], facts: [] };
  }

  const { followUp } = message;
  const thing = message.sightings.find(({ label }) => label !== MOTION);
  const fill = (template = ''): string => fillTemplate(template, message, timezone);
  return {
    ...common,
    subject: oneLine(fill(templates.subject)) || common.subject,
    warning: warningOf(message),
    paragraphs: [...fill(templates.body).split(/\n+/).filter(Boolean), ...(followUp ? [FOLLOW_UP_NOTE] : [])],
    pictures: followUp
      ? picturesOf(followUp.arrivals, timezone)
      : hasPicture(message)
        ? [
            { eventId: message.id, kind: 'closeup', description: 'Close-up' },
            { eventId: message.id, kind: 'annotated', description: common.heading },
          ]
        : [],
    buttons: links
      ? [
          ['View', links.view],
          ['Snooze 1 hour', links.snooze],
          ...(thing ? [[notA(thing.label), `${links.view}#arrivals`] as const] : []),
        ]
      : [],
    facts: factsOf(message),
  };
}

/** One picture for each still that is the best of some arrival, with who they are and when each came. */
function picturesOf(arrivals: NonNullable<Alert['followUp']>['arrivals'], timezone: string): EmailPicture[] {
  const eventIds = unique(arrivals.map(({ eventId }) => eventId));
  const describe = ({ label, when, at }: (typeof arrivals)[number]): string =>
    `${describeSightings([{ label: nounOf(label), count: 1, when }])} at ${localTime(at, timezone).toFormat('HH:mm:ss')}`;
  return eventIds.map((eventId) => ({
    eventId,
    description: capitalise(
      oneLine(listOf(arrivals.filter((arrival) => arrival.eventId === eventId).map(describe)), 600),
    ),
    kind: eventIds.length > MAX_LARGE_PICTURES ? 'thumbnail' : 'annotated',
    isCaptioned: true,
  }));
}

function warningOf({ outcome, problem = '' }: Alert): string | undefined {
  if (outcome === 'not-analysed') return `This picture was not analysed, so look at it yourself. ${problem}`.trim();
  return outcome === 'unreadable' ? `This file could not be read. ${problem}` : problem || undefined;
}

function factsOf({ sightings, heldBack, camera, rules, file }: Alert): EmailContent['facts'] {
  const seen = sightings
    .filter(({ label }) => label !== MOTION)
    .map(
      ({ label, count, confidence }) =>
        `${countOf(label, count)} (${count > 1 ? 'up to ' : ''}${formatPercent(confidence)})`,
    );
  const facts: EmailContent['facts'] = [
    ['Seen', capitalise(oneLine(seen.join(', '), 600))],
    [
      'Held back',
      heldBack.length > 0 ? `${capitalise(oneLine(describeHeldBack(heldBack), 600))} since the last alert` : '',
    ],
    ['Camera', oneLine(camera)],
    ['Rule', oneLine(listOf(rules))],
    ['File', `${oneLine(file.name)} (${formatBytes(file.bytes)})`],
  ];
  return facts.filter(([, value]) => value);
}

const describeHeldBack = (counts: readonly Count[]): string =>
  listOf(counts.map(({ label, count }) => countOf(nounOf(label), count)));

/** Motion and a bare upload need a word that can be counted. */
const nounOf = (label: string): string => (label === MOTION ? 'movement' : label === ANY_UPLOAD ? 'upload' : label);
