import type { Count } from '../domain/labels.js';
import { DAY_MS } from '../util/time.js';
import type { Throttle } from './memory.js';

// Kept for each channel, so that one that fails or has its own rules never silences another.

const MAX_ENTRIES = 500;
const LONGEST_COOLDOWN_MS = 7 * DAY_MS;

export function isCoolingDown(
  { lastAlerts }: Throttle,
  channel: string,
  label: string,
  atMs: number,
  cooldownMs: number,
): boolean {
  return lastAlerts.some(
    (last) => last.channel === channel && last.label === label && Math.abs(atMs - last.atMs) < cooldownMs,
  );
}

/** A late still counts towards the day in hand. */
export function onDay(throttle: Throttle, day: string): Throttle {
  return day > throttle.day ? { ...throttle, day, alertsToday: 0 } : throttle;
}

export function holdBack(throttle: Throttle, channel: string, label: string): Throttle {
  const entry = throttle.heldBack.find((held) => held.channel === channel && held.label === label);
  const others = throttle.heldBack.filter((held) => held !== entry);
  return { ...throttle, heldBack: [...others, { channel, label, count: (entry?.count ?? 0) + 1 }].slice(-MAX_ENTRIES) };
}

export function heldBackFrom({ heldBack }: Throttle, channel: string): Count[] {
  return heldBack.filter((held) => held.channel === channel).map(({ label, count }) => ({ label, count }));
}

/** Starts the cooldown of each label. The alert has told of what was held back. */
export function noteAlert(throttle: Throttle, channel: string, labels: readonly string[], atMs: number): Throttle {
  const isReplaced = (last: Throttle['lastAlerts'][number]): boolean =>
    atMs - last.atMs > LONGEST_COOLDOWN_MS ||
    (last.channel === channel && labels.includes(last.label) && last.atMs <= atMs);
  const lastAlerts = [
    ...throttle.lastAlerts.filter((last) => !isReplaced(last)),
    ...labels.map((label) => ({ channel, label, atMs })),
  ];
  return {
    ...throttle,
    lastAlerts: lastAlerts.slice(-MAX_ENTRIES),
    heldBack: throttle.heldBack.filter((held) => held.channel !== channel),
  };
}

/** An alert that was refused was not sent, so it must not hold back the next. */
export function withdrawAlert(throttle: Throttle, channel: string, atMs: number): Throttle {
  return {
    ...throttle,
    lastAlerts: throttle.lastAlerts.filter((last) => last.channel !== channel || last.atMs !== atMs),
  };
}
