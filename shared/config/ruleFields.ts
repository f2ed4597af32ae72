import { ANY_UPLOAD, GROUPS, MOTION, PARCEL_LABEL } from '../domain/labels.js';
import { DAY_MS } from '../util/time.js';
import { COCO_LABELS } from '../vision/cocoLabels.js';
import { duration, field, list } from './fields.js';

// The fields of a rule that flags share.

const label = field('a label such as person', (value) => value.toLowerCase() || undefined).meta({
  suggestions: [...GROUPS.keys(), PARCEL_LABEL, MOTION, ANY_UPLOAD, ...COCO_LABELS],
});

export const labels = list(label);

export const cooldown = duration(0, 7 * DAY_MS);
