import ms, { type StringValue } from 'ms';

export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export const toIso = (timeMs: number): string => new Date(timeMs).toISOString();

const SHOWN_UNITS = [
  [DAY_MS, 'd'],
  [HOUR_MS, 'h'],
  [MINUTE_MS, 'min'],
] as const;

/** Reads "90s", "1.5m" or "1h 30min". A bare number is refused, save 0: its unit would be a guess. */
export function parseDurationMs(text: string): number | undefined {
  if (text === '0') return 0;
  const termPattern = /(?:\d{1,9}(?:\.\d+|,\d{1,2})?|\.\d+)\s*[a-z]+\s*/gy;
  const lowered = text.toLowerCase();
  const terms = [...lowered.matchAll(termPattern)];
  if (terms.length === 0 || terms.map(([whole]) => whole).join('') !== lowered) return undefined;

  const totalMs = terms.reduce((sum, [term]) => sum + ms(term.replace(',', '.').replace(/\s/g, '') as StringValue), 0);
  // The library answers undefined for a unit that it does not know.
  return Number.isNaN(totalMs) ? undefined : Math.round(totalMs);
}

/** Rounded for reading: "45 s", "3 min", "12 h". */
export function formatDuration(durationMs: number): string {
  const [lengthMs, name] = SHOWN_UNITS.find(([unitMs]) => durationMs >= 2 * unitMs) ?? [SECOND_MS, 's'];
  return `${Math.round(durationMs / lengthMs)} ${name}`;
}
