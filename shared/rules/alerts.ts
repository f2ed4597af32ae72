import { type Count, mostAtOnce, type Sighting } from '../domain/labels.js';
import { groupBy, unique, uniqueBy } from '../util/lists.js';
import { countsOf, periodOfPeople, type Subject, subjectsOf, toArrival } from './activity.js';
import { type Arrival, joinArrivals } from './arrival.js';
import { withCloserLook } from './closerLooks.js';
import { afterSending, keyOfTopic, type Topic } from './cooldowns.js';
import { type DueMessage, takeFollowUp } from './dueMessages.js';
import { wantsEveryUpload } from './filters.js';
import type { Finding } from './match.js';
import type { Memory } from './memory.js';
import { heldBackFrom } from './quotas.js';
import type { Circumstances, Throttled } from './throttle.js';
import { type FollowUp, followUpFor } from './waiting.js';

/** What goes to one channel at once. */
export interface ChannelAlert {
  readonly channel: string;
  readonly rules: readonly string[];
  /** Empty if the alert is for the upload itself. */
  readonly detections: readonly Subject[];
  readonly arrivals: readonly Arrival[];
  /** The most that were in view at once. */
  readonly counts: readonly Sighting[];
  /** Since the channel's last alert from this camera. */
  readonly heldBack: readonly Count[];
  readonly sounds: boolean;
  /** The notification that it takes the place of. */
  readonly replaces?: string;
  readonly visitId?: string;
  readonly period?: FollowUp['period'];
  /** The follow-up that it takes along. */
  readonly earlier?: FollowUp;
}

/** One alert for each channel that hears now. `withheld` are the follow-ups that a pause has overtaken. */
export function takeAlerts(
  before: Memory,
  throttled: readonly Throttled[],
  findings: readonly Finding[],
  circumstances: Circumstances,
): { memory: Memory; alerts: ChannelAlert[]; withheld: DueMessage[] } {
  const { observation, pauses, visit } = circumstances;
  const { eventId, atMs } = observation;
  const [alerts, withheld] = [[] as ChannelAlert[], [] as DueMessage[]];
  let memory = before;
  const now = throttled.filter(({ action }) => action === 'now');
  for (const [channel, own] of groupBy(now, (one) => one.channel)) {
    const followUp = followUpFor(memory.waiting, channel);
    const taken = followUp ? takeFollowUp(memory, followUp, pauses) : { memory };
    if (followUp && taken.withheld) withheld.push({ ...followUp, withheld: taken.withheld });
    const earlier = taken.withheld ? undefined : followUp;

    const [id, sounds] = [earlier?.id ?? eventId, [...own, earlier].some((one) => one?.sounds)];
    const starting = own.filter(startsCooldown);
    const fresh = topicsOf(starting.filter(({ cooldown }) => !cooldown));
    const continued = [...topicsOf(starting.filter(({ cooldown }) => cooldown)), ...(earlier?.topics ?? [])];
    const { cooldowns, replaces } = afterSending(memory.cooldowns, { id, atMs, fresh, continued, sounds });
    const ofItsRules = findings.filter(({ rule }) => own.some((one) => one.rule === rule));
    alerts.push({
      channel,
      rules: unique([...own.map(({ rule }) => rule.name), ...(earlier?.rules ?? [])]),
      detections: subjectsOf(own),
      arrivals: joinArrivals(
        [],
        own.map(({ candidate, when }) => toArrival(observation, candidate, when)),
      ),
      counts: mostAtOnce(countsOf(own, ofItsRules, atMs), earlier?.counts ?? []),
      heldBack: heldBackFrom(taken.memory.heldBack, channel),
      sounds,
      replaces,
      visitId: visit?.id,
      period: periodOfPeople(visit, ofItsRules, atMs),
      earlier,
    });
    memory = {
      ...taken.memory,
      cooldowns,
      heldBack: taken.memory.heldBack.filter((held) => held.channel !== channel),
      waiting: withCloserLook(taken.memory.waiting, own, replaces ?? id, circumstances),
    };
  }
  return { memory, alerts, withheld };
}

/** What stood in a camera's first still is only named. */
export const startsCooldown = ({ candidate, rule, when }: Finding): boolean =>
  !candidate?.track || candidate.track.moved !== undefined || when !== undefined || wantsEveryUpload(rule);

const topicsOf = (some: readonly Throttled[]): Topic[] =>
  uniqueBy(
    some.map(({ topic }) => topic),
    keyOfTopic,
  );
