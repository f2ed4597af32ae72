import type { z } from 'zod';
import { ANY_UPLOAD, GROUPS, MOTION } from '../domain/labels.js';
import { DAY_MS } from '../util/time.js';
import { COCO_LABELS } from '../vision/cocoLabels.js';
import { block } from './block.js';
import { choice, duration, field, list, name, share } from './fields.js';
import { periods } from './periods.js';

const label = field('a label such as person', (value) => value.toLowerCase() || undefined).meta({
  suggestions: [...GROUPS.keys(), MOTION, ANY_UPLOAD, ...COCO_LABELS],
});

export const ruleSchema = block({
  name: name.optional().describe('Shown in emails and in the reasons of each event.'),
  cameras: list(name).optional().describe('Default: every camera.'),
  labels: list(label)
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
  cooldown: duration(0, 7 * DAY_MS)
    .optional()
    .describe('The quiet time after an alert, per camera and label. Default: 2m, or none for "any".'),
  notify: list(name).optional().describe('Channels or email addresses to alert. Default: every channel.'),
});

export type Rule = z.output<typeof ruleSchema> & { readonly name: string };
