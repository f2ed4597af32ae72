import { type Count, peopleFirst } from '../domain/labels.js';
import { DAY_MS } from '../util/time.js';
import type { Throttle } from './memory.js';

// Kept for each channel, so that one that fails or has its own rules never silences another.

const MAX_ENTRIES = 500;
const LONGEST_COOLDOWN_MS = 7 * DAY_MS;

/** When the cooldown ends that covers this time, if one does. */
export function cooldownEndMs(
  { lastAlerts }: Throttle,
  channel: string,
  topic: string,
  atMs: number,
  cooldownMs: number,
): number | undefined {
  const last = lastAlerts.findLast(
    (alert) => alert.channel === channel && alert.topic === topic && Math.abs(atMs - alert.atMs) < cooldownMs,
  );
  return last && last.atMs + cooldownMs;
}

/** A late still counts towards the day in hand. */
export function onDay(throttle: Throttle, day: string): Throttle {
  return day > throttle.day ? { ...throttle, day, alertsToday: { people: 0, others: 0 } } : throttle;
}

export function countHeldBack(throttle: Throttle, channel: string, label: string, count = 1): Throttle {
  const entry = throttle.heldBack.find((held) => held.channel === channel && held.label === label);
  const others = throttle.heldBack.filter((held) => held !== entry);
  return {
    ...throttle,
    heldBack: [...others, { channel, label, count: (entry?.count ?? 0) + count }].slice(-MAX_ENTRIES),
  };
}

export function heldBackFrom({ heldBack }: Throttle, channel: string): Count[] {
  return heldBack
    .filter((held) => held.channel === channel)
    .map(({ label, count }) => ({ label, count }))
    .sort(peopleFirst);
}

/** Starts the cooldown of each topic. The alert has told of what was held back. */
export function startCooldowns(throttle: Throttle, channel: string, topics: readonly string[], atMs: number): Throttle {
  const isReplaced = (last: Throttle['lastAlerts'][number]): boolean =>
    atMs - last.atMs > LONGEST_COOLDOWN_MS ||
    (last.channel === channel && topics.includes(last.topic) && last.atMs <= atMs);
  const lastAlerts = [
    ...throttle.lastAlerts.filter((last) => !isReplaced(last)),
    ...topics.map((topic) => ({ channel, topic, atMs })),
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
