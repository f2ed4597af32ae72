import type { Decision } from '../../rules/judge.js';
import { SETTLED_AFTER_MS } from '../../rules/visit.js';
import type { Waiting } from '../../rules/waiting.js';
import type { Replayed } from './replay.js';

/** What comes of a still in a replay. Later stills may bring its follow-ups forward, and make it part of a visit. */
export interface Fate {
  readonly atMs: number;
  readonly alertChannels: readonly string[];
  /** One that an alert takes along is no message of its own. */
  readonly followUps: readonly (Decision['followUps'][number] & { readonly isTakenAlong?: boolean })[];
  readonly visitId?: string;
}

export const fateOf = ({ atMs, alerts, followUps, visit }: Replayed): Fate => ({
  atMs,
  alertChannels: alerts.map(({ channel }) => channel),
  followUps: followUps.map(({ id, channel, dueMs }) => ({ id, channel, dueMs })),
  visitId: visit?.id,
});

export function withHindsight<Earlier extends Fate>(
  earlier: Earlier,
  { atMs, visit, alerts, waiting }: Replayed,
): Earlier {
  const followUps = earlier.followUps.map((own) => {
    const isOwn = (other?: Waiting): boolean => other?.id === own.id && other.channel === own.channel;
    return alerts.some((alert) => isOwn(alert.earlier))
      ? { ...own, dueMs: atMs, isTakenAlong: true }
      : { ...own, dueMs: waiting.find(isOwn)?.dueMs ?? own.dueMs };
  });
  const isSpanned = visit && earlier.atMs >= visit.startMs && earlier.atMs <= visit.endMs;
  return { ...earlier, followUps, visitId: earlier.visitId ?? (isSpanned ? visit.id : undefined) };
}

/** No still from this time on can change it. */
export const isSettled = ({ atMs, followUps }: Fate, nowMs: number): boolean =>
  nowMs - atMs > SETTLED_AFTER_MS && followUps.every(({ dueMs }) => dueMs < nowMs);

/** A message that goes to several channels at once is one. */
export function countMessages(fates: readonly Fate[]): { alertCount: number; followUpCount: number } {
  const followUps = fates.flatMap((fate) => fate.followUps).filter(({ isTakenAlong }) => !isTakenAlong);
  return {
    alertCount: fates.filter(({ alertChannels }) => alertChannels.length > 0).length,
    followUpCount: new Set(followUps.map(({ dueMs }) => dueMs)).size,
  };
}
