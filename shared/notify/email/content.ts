import { ANY_UPLOAD, type Count, countOf, MOTION } from '../../domain/labels.js';
import { type Alert, hasPicture, type Message } from '../../domain/message.js';
import { capitalise, formatBytes, formatPercent, listOf, oneLine } from '../../util/text.js';
import type { Links } from '../links.js';
import { fillTemplate, fullTime, headline, summary } from '../wording.js';

export interface EmailPicture {
  readonly eventId: string;
  readonly description: string;
  readonly isThumbnail?: boolean;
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

export function composeContent(message: Message, templates: Templates, timezone: string, links?: Links): EmailContent {
  const common = {
    subject: summary(message, timezone),
    heading: headline(message),
    when: fullTime(message.at, timezone),
  };
  if (message.kind === 'notice') {
    const pictures = (message.thumbnails ?? []).map(({ eventId, caption }) => ({
      eventId,
      description: caption,
      isThumbnail: true,
    }));
    return { ...common, paragraphs: message.paragraphs, pictures, buttons: [], facts: [] };
  }

  const fill = (template = ''): string => fillTemplate(template, message, timezone);
  return {
    ...common,
    subject: oneLine(fill(templates.subject)) || common.subject,
    warning: warningOf(message),
    paragraphs: fill(templates.body).split(/\n+/).filter(Boolean),
    pictures: hasPicture(message) ? [{ eventId: message.id, description: common.heading }] : [],
    buttons: links
      ? [
          ['View', links.view],
          ['Snooze 1 hour', links.snooze],
        ]
      : [],
    facts: factsOf(message),
  };
}

function warningOf({ outcome, problem = '' }: Alert): string | undefined {
  if (outcome === 'not-analysed') return `This picture was not analysed, so look at it yourself. ${problem}`.trim();
  return outcome === 'unreadable' ? `This file could not be read. ${problem}` : undefined;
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

function describeHeldBack(counts: readonly Count[]): string {
  return listOf(
    counts.map(({ label, count }) =>
      countOf(label === MOTION ? 'movement' : label === ANY_UPLOAD ? 'upload' : label, count),
    ),
  );
}
