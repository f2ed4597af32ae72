import type { z } from 'zod';
import { type Verb, VERBS } from '../domain/labels.js';
import { isSameName } from '../util/names.js';
import { DAY_MS, SECOND_MS } from '../util/time.js';
import { block } from './block.js';
import { choice, duration, field, flag, list, name, share } from './fields.js';
import { cooldown, labels } from './ruleFields.js';
import { periods } from './schedule/periods.js';

/** What an object must do for a rule to alert on it. */
const when = field(
  '"arrives", "leaves", or "stays" and a duration of up to 7d, as in "stays 2m"',
  (text): { verb: Verb; forMs: number } | undefined => {
    const [, stem, rest = ''] = /^(arrive|leave|stay)s?\b\s*(?:for\s+)?(.*)$/s.exec(text.toLowerCase()) ?? [];
    const verb = VERBS.find((known) => known === `${stem ?? ''}s`);
    if (verb !== 'stays') return verb && !rest ? { verb, forMs: 0 } : undefined;
    const { data: forMs } = duration(SECOND_MS, 7 * DAY_MS).safeParse(rest);
    return forMs === undefined ? undefined : { verb, forMs };
  },
).meta({ suggestions: ['arrives', 'stays 2m', 'leaves'] });

export const ruleSchema = block({
  name: name.optional().describe('Shown in emails and in the reasons of each event.'),
  cameras: list(name).optional().describe('Default: every camera.'),
  labels: labels
    .optional()
    .describe(
      'Labels of the model, "vehicle", "animal", "parcel", "motion", or "any" for every upload. Default: person, vehicle.',
    ),
  when: when.prefault('arrives').describe('"arrives", "leaves", or "stays" and for how long, as in "stays 2m".'),
  confidence: share
    .optional()
    .describe('The least confidence that counts. Default: by kind, and by what other looks and stills show.'),
  minArea: share.prefault('0').describe("The smallest box that counts, as a share of the picture's area."),
  maxArea: share.prefault('1').describe("The largest box that counts, as a share of the picture's area."),
  zones: list(name).optional().describe('Alert only inside these zones.'),
  ignore: list(name).optional().describe('Never alert inside these zones.'),
  zoneTest: choice('bottom-centre', 'overlap')
    .default('bottom-centre')
    .describe('What part of a box must be in a zone.'),
  schedule: periods.optional().describe('When the rule applies. Default: always.'),
  except: periods.optional().describe('When it does not, such as holidays.'),
  cooldown: cooldown
    .optional()
    .describe(
      'A fixed quiet time after an alert, per camera and label. Default: from 2m up to 15m, or none for "any".',
    ),
  followUp: flag
    .default(true)
    .describe('Show what a cooldown holds back in one message when it ends. Else only count it.'),
  closerLook: flag
    .default(true)
    .describe("If an alert's picture of a person was poor, send a far better one when the visit gives it."),
  notify: list(name).optional().describe('Channels or email addresses to alert. Default: every channel.'),
});

export type Rule = z.output<typeof ruleSchema> & { readonly name: string };

export function rulesFor(camera: string, rules: readonly Rule[]): Rule[] {
  return rules.filter(({ cameras }) => cameras?.some((name) => isSameName(name, camera)) ?? true);
}
