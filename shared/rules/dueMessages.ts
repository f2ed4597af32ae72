import { isPerson } from '../domain/labels.js';
import type { Arrival } from './arrival.js';
import { afterSending } from './cooldowns.js';
import type { Memory, Progress } from './memory.js';
import { type CameraPauses, describePause } from './pauses.js';
import { countHeldBack } from './quotas.js';
import type { FollowUp, Waiting } from './waiting.js';

/** A message that waits no longer. */
export type DueMessage = Waiting & {
  /** The notification that it takes the place of. */
  readonly replaces?: string;
  /** The closer looks that it takes along. */
  readonly closerLooks?: readonly Arrival[];
  /** Why it is not to be sent, as in "the camera was snoozed". */
  readonly withheld?: string;
};

/** Takes out the messages whose time has come. What was waiting when a pause began is withheld. */
export function takeDueMessages(
  before: Memory,
  pauses: CameraPauses,
  nowMs: number,
): { memory: Memory; due: DueMessage[] } {
  let memory = before;
  const due: DueMessage[] = [];
  const isDue = ({ dueMs = Infinity }: Waiting): boolean => dueMs <= nowMs;
  const isPaused = (look: Waiting): boolean => look.kind === 'closer look' && !!pauses.since(look.alert.atMs);
  for (const followUp of before.waiting.filter((one) => one.kind === 'follow-up').filter(isDue)) {
    const { id, channel, dueMs, topics, sounds } = followUp;
    const taken = takeFollowUp(memory, followUp, pauses);
    if (taken.withheld) {
      memory = taken.memory;
      due.push({ ...followUp, withheld: taken.withheld });
      continue;
    }
    const looks = taken.memory.waiting.filter(
      (one) => one.kind === 'closer look' && one.channel === channel && one.arrivals.length > 0,
    );
    const { cooldowns, replaces } = afterSending(memory.cooldowns, {
      id,
      atMs: dueMs,
      fresh: [],
      continued: topics,
      sounds,
    });
    memory = { ...taken.memory, cooldowns, waiting: taken.memory.waiting.filter((one) => !looks.includes(one)) };
    due.push({
      ...followUp,
      replaces,
      closerLooks: looks.filter((one) => !isPaused(one)).flatMap((one) => one.arrivals),
    });
  }
  return {
    memory: { ...memory, waiting: memory.waiting.filter((one) => !isDue(one)) },
    due: [...due, ...memory.waiting.filter((one) => isDue(one) && !isPaused(one))],
  };
}

/** What a withheld follow-up held is counted instead. A person in it alerts after all, if still there when the pause ends. */
export function takeFollowUp(
  before: Memory,
  followUp: FollowUp,
  pauses: CameraPauses,
): { memory: Memory; withheld?: string } {
  const { channel, rules, arrivals, counts } = followUp;
  const memory = { ...before, waiting: before.waiting.filter((one) => one !== followUp) };
  const pause = pauses.since(Math.max(...arrivals.map(({ atMs }) => atMs)));
  if (!pause) return { memory };

  const peopleIds = arrivals
    .filter(({ label, when }) => isPerson(label) && when !== 'leaves')
    .map((one) => one.trackId);
  const waitAgain = (progress: Progress): Progress =>
    peopleIds.includes(progress.id) ? { ...progress, state: 'waiting' } : progress;
  return {
    withheld: describePause(pause, 'past'),
    memory: {
      ...memory,
      heldBack: counts.reduce((held, { label, count }) => countHeldBack(held, channel, label, count), memory.heldBack),
      records: memory.records.map((record) =>
        rules.includes(record.rule) ? { ...record, tracks: record.tracks.map(waitAgain) } : record,
      ),
    },
  };
}
