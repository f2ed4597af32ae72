import type { Rule } from '../config/ruleSchema.js';
import { isPerson } from '../domain/labels.js';
import type { Scene } from '../scene/scene.js';
import { entryOf, isLive, type Track } from '../scene/track.js';
import { shortHash } from '../util/hash.js';
import type { Memory, Progress, RuleRecord } from './memory.js';

// Each rule has a record of how far it has got with each track that entered its zone, so that it tells of it once.

/** Stands for all that a rule says but its name. */
const settingsOf = (rule: Rule): string => shortHash(JSON.stringify({ ...rule, name: undefined })).slice(0, 8);

/**
 * Hands each rule its record. A renamed rule is known by its settings, and an edited one by its name, so that neither
 * tells again of who is there. `others` are the records of rules that are no more.
 */
export function recordsFor(
  rules: readonly { rule: Rule; zone?: string }[],
  stored: readonly RuleRecord[],
  scene?: Scene,
): { own: Map<Rule, RuleRecord>; others: RuleRecord[] } {
  const byId = new Map(scene?.tracks.map((track) => [track.id, track]));
  const current = stored.map((record) => ({
    ...record,
    tracks: record.tracks.filter((progress) => isCurrent(progress, byId.get(progress.id), record.zone)),
  }));
  const allSettings = rules.map(({ rule }) => settingsOf(rule));
  const unclaimed = new Set(current.filter(({ settings = '' }) => !allSettings.includes(settings)));
  const own = rules.map(({ rule, zone }, index): [Rule, RuleRecord] => {
    const [settings, { verb }] = [allSettings[index], rule.when];
    const record =
      current.find((other) => other.settings === settings) ??
      [...unclaimed].find((other) => other.rule === rule.name && (other.verb ?? verb) === verb);
    if (record) unclaimed.delete(record);
    return [rule, { rule: rule.name, settings, verb, zone, tracks: record?.tracks ?? [] }];
  });
  return { own: new Map(own), others: [...unclaimed] };
}

/** A track that has come to rest outside the zone, and later enters it again, starts afresh. */
function isCurrent({ atMs }: Progress, track: Track | undefined, zone?: string): boolean {
  if (!track) return false;
  const movingSinceMs = track.moved?.sinceMs ?? Infinity;
  return atMs >= movingSinceMs || (entryOf(track, zone)?.sinceMs ?? -Infinity) < movingSinceMs;
}

/** The later of two accounts of one track stands. */
export const withProgress = (record: RuleRecord, news: readonly Progress[]): RuleRecord => ({
  ...record,
  tracks: [...new Map([...record.tracks, ...news].map((progress) => [progress.id, progress])).values()],
});

/** Lets these tracks match again, if the rule has shown them only in silence. */
export const reopened = (record: RuleRecord, ids: readonly (number | undefined)[]): RuleRecord => ({
  ...record,
  tracks: record.tracks.map((one) =>
    one.state === 'silent' && ids.includes(one.id) ? { ...one, state: 'waiting' } : one,
  ),
});

/** Someone in view waits for a pause to end or a schedule to begin, so time alone can bring an alert. */
export function isSomeoneWaiting({ records, scene }: Memory): boolean {
  const isWaiting = (id: number): boolean =>
    records.some(({ tracks }) => tracks.some((progress) => progress.id === id && progress.state === 'waiting'));
  return (
    scene?.tracks
      .filter(isLive)
      .some(({ id, label, presence }) => isPerson(label) && presence === 'there' && isWaiting(id)) ?? false
  );
}
