// Values that are taken as they stand, though their writer most likely meant something else.
import { DateTime } from 'luxon';
import { zonesMeantBy } from '../timezone.js';
import { pastedIn } from '../userFiles.js';

/** The ways in which shells, Frigate and Home Assistant refer to a variable. */
const FOREIGN_REFERENCE =
  /\$env:(\w+)|\$\((\w+)\)|\$?\{\{\s*(\w+)\s*\}\}|\$\{\s+(\w+)\s*\}|\$\{(\w+)[^\w}][^}]*\}|(?<!\$)\{([A-Z]\w*)\}|%([A-Z]\w{2,})%|(?:^|(?<=[:=/]))\$([A-Za-z_]\w*)(?=$|[@&/:])/;
/** A name is shown only if it is plainly one. Anything else may be the password itself. */
const PLAINLY_A_NAME = /^[A-Z][A-Z\d]*(_[A-Z\d]+)+$|^[A-Z]*(PASSWORD|PASS|PW|SECRET|TOKEN|KEY|URL)$/;

export function doubtOfReference(value: string): string | undefined {
  const name = FOREIGN_REFERENCE.exec(value)?.slice(1).find(Boolean);
  return (
    name &&
    `this is used as it stands. To read it from the environment, write \${${PLAINLY_A_NAME.test(name) ? name : 'NAME'}}.`
  );
}

export function doubtOfPasting(value: string): string | undefined {
  const remedy = pastedIn(value);
  return remedy && `it has ${remedy}`;
}

export function doubtOfTimezone(typed: string): string | undefined {
  const [, sign, hours = ''] = /^Etc\/GMT([+-])([1-9]\d?)$/i.exec(typed) ?? [];
  if (sign)
    return `"${typed}" is ${hours} h ${sign === '+' ? 'behind' : 'ahead of'} UTC, against its sign. Write UTC${sign}${hours} for the other, or better a place, such as Europe/Paris.`;
  const meant = zonesMeantBy(typed);
  if (!meant) return undefined;
  return `"${typed}" is read as ${describeOffsets(typed)}. Name the place that you mean, such as ${meant}.`;
}

/** "UTC+6 all year", "UTC+0, and UTC+1 in summer" */
export function describeOffsets(zone: string): string {
  const [winter, summer] = [1, 7]
    .map((month) => DateTime.now().setZone(zone).set({ month }))
    .sort((a, b) => a.offset - b.offset)
    .map((time) => time.toFormat("'UTC'Z"));
  return winter === summer
    ? `${winter ?? ''} all year, with no summer time`
    : `${winter ?? ''}, and ${summer ?? ''} in summer`;
}
