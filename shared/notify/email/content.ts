import { type Count, countOf, MOTION, notA, totalOf } from '../../domain/labels.js';
import { type Alert, hasPicture, type Message } from '../../domain/message.js';
import { unique } from '../../util/lists.js';
import { capitalise, formatBytes, formatPercent, listOf, oneLine } from '../../util/text.js';
import type { Attempt } from '../channel.js';
import { describeArrivals, fillTemplate, fullTime, headline, nounOf, summary, warningOf } from '../wording.js';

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

/** A follow-up with more pictures than this shows them small. */
const MAX_LARGE_PICTURES = 4;

export function composeContent(
  message: Message,
  templates: Templates,
  timezone: string,
  attempt: Attempt,
): EmailContent {
  const { nowMs, links } = attempt;
  const common = {
    subject: summary(message, timezone, nowMs),
    heading: headline(message),
    when: fullTime(message.at, timezone),
    warning: warningOf(message, attempt),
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
    paragraphs: [
      ...fill(templates.body).split(/\n+/).filter(Boolean),
      ...(followUp ? [followUpNote(message.sightings, followUp.arrivals.length)] : []),
    ],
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

function followUpNote(counts: readonly Count[], listedCount: number): string {
  const note = 'This is what came in the quiet time after the last alert.';
  const total = totalOf(counts);
  return total > listedCount
    ? `${note} Only ${listedCount} of the ${total} can be shown, people before anything else.`
    : note;
}

/** One picture for each still that is the best of some arrival, with who they are and when each came. */
function picturesOf(arrivals: NonNullable<Alert['followUp']>['arrivals'], timezone: string): EmailPicture[] {
  const eventIds = unique(arrivals.map(({ eventId }) => eventId));
  return eventIds.map((eventId) => ({
    eventId,
    description: describeArrivals(
      arrivals.filter((arrival) => arrival.eventId === eventId),
      timezone,
    ),
    kind: eventIds.length > MAX_LARGE_PICTURES ? 'thumbnail' : 'annotated',
    isCaptioned: true,
  }));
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
