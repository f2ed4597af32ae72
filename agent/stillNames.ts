import { DateTime } from 'luxon';
import { field } from '../shared/config/fields.js';
import { sniffFormat } from '../shared/picture/format.js';
import { toTimestamp } from '../shared/storage/names.js';
import type { Still } from './sources/source.js';

export const DEFAULT_NAME_TEMPLATE = '{camera}/{timestamp}.{ext}';

const PLACEHOLDER = /\{(camera|timestamp|date|time|ext)\}/g;

export const nameTemplate = field(
  'a relative path whose placeholders are among {camera}, {timestamp}, {date}, {time} and {ext}',
  (text) => {
    const path = text.replaceAll('\\', '/');
    const isPlain = !/[{}:]/.test(path.replace(PLACEHOLDER, ''));
    return isPlain && path.split('/').every((part) => !/^\.*$/.test(part)) ? path : undefined;
  },
);

/** {timestamp} is in UTC. {date} and {time} are for people, and so are local. */
export function nameStill(template: string, camera: string, { bytes, atMs }: Still, timezone: string): string {
  const local = DateTime.fromMillis(atMs, { zone: timezone });
  const values = {
    camera,
    timestamp: toTimestamp(atMs),
    date: local.toFormat('yyyy-MM-dd'),
    time: local.toFormat('HH-mm-ss'),
    ext: (sniffFormat(bytes) ?? 'jpeg').replace('jpeg', 'jpg'),
  };
  return template.replace(PLACEHOLDER, (_, name: keyof typeof values) => values[name]);
}
