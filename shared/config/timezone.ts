import cldr from 'cldr-core/supplemental/windowsZones.json' with { type: 'json' };
import { DateTime, IANAZone } from 'luxon';
import { z } from 'zod';
import { listOf } from '../util/text.js';

/** What people mean by an abbreviation. The zone database reads many of these as somewhere else, or without summer time. */
const MEANT: readonly (readonly [RegExp, ...string[]])[] = [
  [/^(BST|GMT)$/i, 'Europe/London'],
  [/^IST$/i, 'Asia/Kolkata', 'Europe/Dublin', 'Asia/Jerusalem'],
  [/^CEST$/i, 'Europe/Paris'],
  [/^EEST$/i, 'Europe/Athens'],
  [/^E[SD]?T$/i, 'America/New_York'],
  [/^CST$/i, 'America/Chicago', 'Asia/Shanghai'],
  [/^CD?T$/i, 'America/Chicago'],
  [/^M[SD]?T$/i, 'America/Denver', 'America/Phoenix'],
  [/^P[SD]?T$/i, 'America/Los_Angeles'],
  [/^A[SD]T$/i, 'America/Halifax', 'Asia/Riyadh'],
  [/^N[SD]T$/i, 'America/St_Johns'],
  [/^ART$/i, 'America/Argentina/Buenos_Aires'],
  [/^ECT$/i, 'America/Guayaquil', 'Europe/Paris'],
  [/^SST$/i, 'Asia/Singapore', 'Pacific/Pago_Pago'],
  [/^AE[SD]T$/i, 'Australia/Sydney', 'Australia/Brisbane'],
  [/^NZ[SD]T$/i, 'Pacific/Auckland'],
];

/** "Europe/London", or "Asia/Kolkata or Europe/Dublin". Empty for what is no known abbreviation. */
export function zonesMeantBy(text: string): string {
  const [, ...zones] = MEANT.find(([pattern]) => pattern.test(text)) ?? [];
  return listOf(zones, 'disjunction');
}

function parseTimezone(text: string): string | undefined {
  const name = text.replace(/\s*\/\s*/g, '/').replace(/\s+/g, '_');
  if (IANAZone.isValidZone(name)) return name;
  // Windows shows a zone as "(UTC+01:00) Amsterdam, Berlin". A city alone is only suggested, as many share a name.
  const [, offset = '', cities] = /^\((.*?)\)(.*)/.exec(text) ?? [];
  return cities ? zoneOfCities(cities, fromOffset(offset)) : (fromOffset(text) ?? fromWindows(text));
}

/** "UTC+1", "GMT -05:00". The zone database has its signs the other way round, and only whole hours. */
function fromOffset(text: string): string | undefined {
  const [, sign, hours, minutes = '00'] =
    /^(?:UTC|GMT)?\s*([+−–-])\s*0?(\d|1[0-4])(?:[:.]?(00|30|45))?$/i.exec(text) ?? [];
  if (!sign || !hours) return undefined;
  const zone = `Etc/GMT${sign === '+' ? '-' : '+'}${hours}`;
  if (minutes !== '00') return `UTC${sign === '+' ? '+' : '-'}${hours}:${minutes}`;
  return IANAZone.isValidZone(zone) ? zone : undefined;
}

/** "W. Europe Standard Time", by the CLDR's table. */
function fromWindows(text: string): string | undefined {
  const fold = (name: string): string => name.toLowerCase().replace(/standard|daylight|summer|time|[\s.]/g, '');
  // Territory 001 is the whole world, whose entry names the zone's chief city.
  return cldr.supplemental.windowsZones.mapTimezones.find(
    ({ mapZone }) => mapZone._territory === '001' && fold(mapZone._other) === fold(text),
  )?.mapZone._type;
}

/** The zone of "London", or of one of "Amsterdam, Berlin, Bern". `fixedZone` tells Mexico's La Paz from Bolivia's. */
function zoneOfCities(text: string, fixedZone?: string): string | undefined {
  const cities = text.split(',').map((city) => `/${city.trim().replace(/\s+/g, '_').toLowerCase()}`);
  const zones = Intl.supportedValuesOf('timeZone').filter((zone) =>
    cities.some((city) => zone.toLowerCase().endsWith(city)),
  );
  return zones.find((zone) => fixedZone && winterOffsetOf(zone) === winterOffsetOf(fixedZone)) ?? zones[0];
}

const winterOffsetOf = (zone: string): number =>
  Math.min(...[1, 7].map((month) => DateTime.fromObject({ month }, { zone }).offset));

export const timezone = z.string({ error: 'a time zone such as Europe/London' }).transform((text, context) => {
  const zone = parseTimezone(text.trim());
  if (zone !== undefined) return zone;
  const example = zonesMeantBy(text.trim()) || (zoneOfCities(text) ?? 'Europe/London');
  context.addIssue({ code: 'custom', message: `a time zone such as ${example}`, input: text });
  return z.NEVER;
});
