import { z } from 'zod';
import type { Location } from '../domain/schedule.js';
import { field } from './fields.js';

const DEGREES = String.raw`([+-]?\d+(?:\.\d+)?)\s*°?\s*`;
const PAIR = new RegExp(`^${DEGREES}([NS])?(?:\\s*[,;]\\s*|\\s+)${DEGREES}([EW])?$`, 'i');

function parseLocation(text: string): Location | undefined {
  const [, north, pole = '', east, side = ''] = PAIR.exec(text.replaceAll('−', '-')) ?? [];
  const [latitude, longitude] = [Number(north) * (/s/i.test(pole) ? -1 : 1), Number(east) * (/w/i.test(side) ? -1 : 1)];
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? { latitude, longitude } : undefined;
}

/** A list of two, or a block with keys such as `latitude` and `lon`, is read as its two numbers. */
function toText(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const entries: [string, unknown][] = Object.entries(value);
  const named = (key: RegExp): unknown => entries.find(([name]) => key.test(name))?.[1];
  return (Array.isArray(value) ? value : [named(/^lat/i), named(/^(lon|lng)/i)]).join(', ');
}

export const location = z
  .preprocess(toText, field('a latitude and a longitude, such as "51.5, -0.12"', parseLocation))
  .meta({ alsoTypes: ['array', 'object'] });
