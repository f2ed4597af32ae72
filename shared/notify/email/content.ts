import { type Count, countOf, MOTION, notA } from '../../domain/labels.js';
import { type Alert, chosenOf, type Message } from '../../domain/message.js';
import { capitalise, formatBytes, formatPercent, listOf, oneLine } from '../../util/text.js';
import type { Attempt } from '../channel.js';
import { clockTime, fillTemplate, fullTime, headline, nounOf, summary, warningOf } from '../wording.js';
import { type EmailPicture, picturesOf } from './pictures.js';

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
    pictures: picturesOf(message, timezone, links),
  };
  if (message.kind === 'notice')
    return { ...common, paragraphs: message.paragraphs, buttons: links ? [['View', links.view]] : [], facts: [] };

  const { closerLook } = message;
  const named = message.sightings.find(isNamedByModel);
  const fill = (template = ''): string => fillTemplate(template, message, timezone);
  const clockOf = (at: string): string => clockTime(at, timezone);
  const ownSubject = oneLine(fill(templates.subject));
  const closerLookNote = closerLook ? ` (a closer look at ${oneLine(message.camera, 60)})` : '';
  return {
    ...common,
    subject: ownSubject ? ownSubject + closerLookNote : common.subject,
    paragraphs: [
      ...fill(templates.body).split(/\n+/).filter(Boolean),
      ...heldNote(message),
      ...(closerLook
        ? [
            `This is a better picture for the alert at ${clockOf(message.at)}, taken at ${clockOf(closerLook.person.at)}.`,
          ]
        : []),
    ],
    buttons: links
      ? [
          ['View', links.view],
          ...(links.snooze ? [['Snooze 1 hour', links.snooze] as const] : []),
          ...(named ? [[notA(named.label), `${links.view}#arrivals`] as const] : []),
        ]
      : [],
    facts: factsOf(message),
  };
}

const isNamedByModel = ({ label, isUnnamed }: Count): boolean => label !== MOTION && !isUnnamed;

function heldNote(alert: Alert): string[] {
  const { arrivals } = alert.followUp ?? alert.earlier ?? {};
  if (!arrivals) return [];
  const note = `${alert.followUp ? 'This is' : 'The small pictures show'} what came in the quiet time after the last message.`;
  return [chosenOf(alert).length < arrivals.length ? `${note} Of those that look alike, only some are shown.` : note];
}

function factsOf({ sightings, heldBack, camera, rules, file }: Alert): EmailContent['facts'] {
  const seen = sightings
    .filter(isNamedByModel)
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
