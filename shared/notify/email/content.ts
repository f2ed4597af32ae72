import { countOf } from '../../rules/labels.js';
import { capitalise, formatBytes, formatPercent, listOf, oneLine } from '../../util/text.js';
import type { Alert, Message } from '../message.js';
import { fillTemplate, headline, localTime, summary } from '../wording.js';

/** What an email says. The plain text and the HTML are both made from this. */
export interface EmailContent {
  readonly subject: string;
  readonly heading: string;
  readonly when: string;
  readonly warning?: string;
  readonly paragraphs: readonly string[];
  readonly pictures: readonly { readonly eventId: string; readonly description: string }[];
  readonly facts: readonly (readonly [name: string, value: string])[];
}

export interface Templates {
  readonly subject?: string;
  readonly body?: string;
}

export function composeContent(message: Message, templates: Templates, timezone: string): EmailContent {
  const common = {
    subject: summary(message, timezone),
    heading: headline(message),
    when: localTime(message.at, timezone).toFormat("cccc d LLLL yyyy 'at' HH:mm:ss ZZZZ"),
  };
  if (message.kind === 'notice') return { ...common, paragraphs: message.paragraphs, pictures: [], facts: [] };

  const fill = (template = ''): string => fillTemplate(template, message, timezone);
  const hasPicture = message.outcome !== 'unreadable' && message.outcome !== 'not-a-picture';
  return {
    ...common,
    subject: oneLine(fill(templates.subject)) || common.subject,
    warning: warningOf(message),
    paragraphs: fill(templates.body).split(/\n+/).filter(Boolean),
    pictures: hasPicture ? [{ eventId: message.id, description: common.heading }] : [],
    facts: factsOf(message),
  };
}

function warningOf({ outcome, problem = '' }: Alert): string | undefined {
  if (outcome === 'not-analysed') return `This picture was not analysed, so look at it yourself. ${problem}`;
  return outcome === 'unreadable' ? `This file could not be read. ${problem}` : undefined;
}

function factsOf({ sightings, camera, rules, file }: Alert): EmailContent['facts'] {
  const seen = sightings.map(
    ({ label, count, confidence }) =>
      `${countOf(label, count)} (${count > 1 ? 'up to ' : ''}${formatPercent(confidence)})`,
  );
  const facts: EmailContent['facts'] = [
    ['Seen', capitalise(oneLine(seen.join(', '), 600))],
    ['Camera', oneLine(camera)],
    ['Rule', oneLine(listOf(rules))],
    ['File', `${oneLine(file.name)} (${formatBytes(file.bytes)})`],
  ];
  return facts.filter(([, value]) => value);
}
