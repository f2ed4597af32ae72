import type { z } from 'zod';
import { DAY_MS } from '../util/time.js';
import { block } from './block.js';
import { duration, field, list, name, share, text } from './fields.js';

const label = field('a label such as person', (value) => value.toLowerCase() || undefined);

export const ruleSchema = block({
  name: name.optional().describe('Shown in emails and in the reasons of each event.'),
  cameras: list(name).optional().describe('Default: every camera.'),
  labels: list(label)
    .prefault(['person', 'vehicle'])
    .describe('What to alert on: labels, the groups "vehicle" and "animal", or "any" for every upload.'),
  confidence: share.prefault('0.4').describe('The least confidence that counts.'),
  zones: list(name).optional().describe('Alert only inside these zones.'),
  schedule: list(text).optional().describe('When the rule applies. Default: always.'),
  cooldown: duration(0, 7 * DAY_MS)
    .prefault('2m')
    .describe('The quiet time after an alert, per camera and label.'),
  notify: list(name).optional().describe('Channels to alert. Default: all of them.'),
});

export type Rule = z.output<typeof ruleSchema> & { readonly name: string };
