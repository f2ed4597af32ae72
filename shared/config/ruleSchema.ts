import type { z } from 'zod';
import { block } from './block.js';
import { choice, list, name, share } from './fields.js';
import { periods } from './periods.js';
import { cooldown, labels } from './ruleFields.js';

export const ruleSchema = block({
  name: name.optional().describe('Shown in emails and in the reasons of each event.'),
  cameras: list(name).optional().describe('Default: every camera.'),
  labels: labels
    .optional()
    .describe(
      'Labels of the model, "vehicle", "animal", "motion", or "any" for every upload. Default: person, vehicle.',
    ),
  confidence: share.prefault('0.4').describe('The least confidence that counts.'),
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
    .describe('The quiet time after an alert, per camera and label. Default: 2m, or none for "any".'),
  notify: list(name).optional().describe('Channels or email addresses to alert. Default: every channel.'),
});

export type Rule = z.output<typeof ruleSchema> & { readonly name: string };
