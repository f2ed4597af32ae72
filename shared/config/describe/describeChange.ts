import { unique } from '../../util/lists.js';
import { isSameName, lookUp } from '../../util/names.js';
import { listOf } from '../../util/text.js';
import { type CameraConfig, cameraSchema } from '../cameraSchema.js';
import type { Rule } from '../ruleSchema.js';
import type { Setup } from '../setup.js';
import { describeRule } from './describeSetup.js';

/** Names a change to one rule or, given a camera, to its zones: a title, and then sentences. */
export function describeChange(before: Setup, after: Setup, camera?: string): string[] {
  if (camera !== undefined) {
    const [was, now] = [before, after].map(({ cameras }) => describeZones(lookUp(cameras, camera)));
    return [`Change the zones of ${camera}`, `Before: ${String(was)}.`, `After: ${String(now)}.`];
  }
  // An unnamed rule is called by its number, which changes when an earlier one goes.
  const settingsOf = (rule: Rule): string =>
    describeRule({ ...rule, name: '', notify: rule.notify?.map(withoutAddress) }, after).slice(': '.length);
  const onlyIn = (one: Setup, other: Setup): Rule | undefined =>
    one.rules.find((rule) => !other.rules.map(settingsOf).includes(settingsOf(rule)));
  const [was, now] = [onlyIn(before, after), onlyIn(after, before)];
  const verb = ['Remove', 'Change', 'Add'][Math.sign(after.rules.length - before.rules.length) + 1];
  return unique([
    (was ?? now) ? `${String(verb)} the rule “${String((now ?? was)?.name)}”` : 'Save the rules, with the same effect',
    was && `Before: ${settingsOf(was)}.`,
    now && `After: ${settingsOf(now)}.`,
  ]);
}

/** The page shows no addresses. */
export const withoutAddress = (channel: string): string => (channel.includes('@') ? 'an address' : channel);

function describeZones({ zones, only = [], ignore = [] }: CameraConfig = cameraSchema.parse({})): string {
  const useOf = (zone: string): string =>
    ignore.some((name) => isSameName(name, zone))
      ? ' (never alert here)'
      : only.some((name) => isSameName(name, zone))
        ? ' (alert only here)'
        : '';
  return listOf([...zones.keys()].map((zone) => zone + useOf(zone))) || 'no zones';
}
