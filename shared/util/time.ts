export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const UNITS: readonly (readonly [pattern: RegExp, lengthMs: number, name: string])[] = [
  [/^(d|days?)$/, DAY_MS, 'd'],
  [/^(h|hrs?|hours?)$/, HOUR_MS, 'h'],
  [/^(m|mins?|minutes?)$/, MINUTE_MS, 'min'],
  [/^(s|secs?|seconds?)$/, SECOND_MS, 's'],
  [/^ms$/, 1, 'ms'],
];

/** Reads "90s", "1.5m" or "1h 30min". A bare number is refused, save 0: its unit would be a guess. */
export function parseDurationMs(text: string): number | undefined {
  if (text === '0') return 0;
  const term = /(\d{1,9}(?:\.\d+|,\d{1,2})?|\.\d+)\s*([a-z]+)\s*/gy;
  const lowered = text.toLowerCase();
  const terms = [...lowered.matchAll(term)];
  if (terms.length === 0 || terms.map(([whole]) => whole).join('') !== lowered) return undefined;

  let totalMs = 0;
  for (const [, amount = '', unit = ''] of terms) {
    const lengthMs = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
    if (lengthMs === undefined) return undefined;
    totalMs += Number(amount.replace(',', '.')) * lengthMs;
  }
  return Math.round(totalMs);
}

/** Rounded for reading: "45 s", "3 min", "12 h". */
export function formatDuration(durationMs: number): string {
  const [, lengthMs = SECOND_MS, name = 's'] = UNITS.slice(0, 3).find(([, unitMs]) => durationMs >= 2 * unitMs) ?? [];
  return `${Math.round(durationMs / lengthMs)} ${name}`;
}
