// The owner's rules, their edits, and their pauses.
import { parseConfig } from '../../shared/config/parseConfig.js';
import { combine } from '../../shared/config/setup.js';
import type { Box } from '../../shared/domain/detection.js';
import type { Dice } from './dice.js';
import { HEIGHT, WIDTH } from './world.js';

export const CAMERA = 'drive';
export const COOLDOWN_SECONDS = 120;
/** The zone is all that lies below the road and to the right of its edge. */
const ZONE_TOP = 15;

export type Verb = 'arrives' | 'stays' | 'leaves';

/** There is one rule for each verb, and each has a channel of its own, so that every message shows whose it is. */
export function planOwner(starts: readonly number[], dice: Dice) {
  // The second edge runs through the middle of a bay.
  const zoneLeft = dice.pick(31, 45);
  const hour = Math.round(dice.pick(...starts) / 3600);
  const rules = Object.fromEntries(
    (['arrives', 'stays', 'leaves'] as const).map((verb) => [
      verb,
      {
        hasZone: dice.chance(0.5),
        hours: dice.chance(0.25) ? dice.pick([hour, 24], [0, hour]) : undefined,
        followUp: dice.chance(0.85),
      },
    ]),
  ) as Record<Verb, { hasZone: boolean; hours?: number[]; followUp: boolean }>;
  const verbs: Verb[] = dice.chance(0.25) ? ['arrives'] : ['arrives', 'stays', 'leaves'];
  const [staySeconds, dailyLimit] = [dice.pick(30, 120), dice.pick(200, 200, 200, 2)];

  function setupOf(edit?: string) {
    const written = verbs.map((verb) => ({
      name: edit === 'rename' ? `${verb} again` : verb,
      when: verb === 'stays' ? `stays ${staySeconds}s` : verb,
      notify: `${verb}@example.org`,
      followUp: rules[verb].followUp,
      zones: rules[verb].hasZone ? 'yard' : undefined,
      schedule: rules[verb].hours?.map((one) => `${one}:00`).join('-'),
      labels: edit === 'labels' ? 'person, vehicle, animal' : undefined,
    }));
    const [left, top] = [zoneLeft / WIDTH, ZONE_TOP / HEIGHT + (edit === 'zone' ? 0.001 : 0)];
    const cameras = { [CAMERA]: { zones: { yard: `${left},${top},1,${top},1,1,${left},1` } } };
    const file = { timezone: 'UTC', dailyLimit, cameras, rules: edit === 'order' ? written.reverse() : written };
    return combine(parseConfig(Buffer.from(JSON.stringify(file))), {}, {});
  }

  const edit = dice.chance(0.4)
    ? { what: dice.pick('rename', 'labels', 'zone', 'order'), seconds: dice.pick(...starts) + dice.between(0, 40) }
    : undefined;
  const pauses = starts
    .filter(() => dice.chance(0.3))
    .map((start) => {
      const from = Math.round(start + dice.pick(-60, dice.between(0, 60)));
      return { from, until: from + dice.pick(65, 75, 90, 600), isSnooze: dice.chance(0.5) };
    });
  const [first, edited] = [setupOf(), edit && setupOf(edit.what)];
  return {
    verbs,
    rules,
    staySeconds,
    dailyLimit,
    edit,
    pauses,
    zoneLeft,
    setupAt: (seconds: number) => (edited && seconds >= edit.seconds ? edited : first),
    /** In pixels: how far inside the rule's zone a box stands. Below zero it is outside. */
    depthOf: (verb: Verb, [left, , right, bottom]: Box) =>
      rules[verb].hasZone ? Math.min((left + right) / 2 - zoneLeft, bottom - ZONE_TOP) : Infinity,
    isOnDuty: (verb: Verb, seconds: number) => {
      const [from = 0, until = 24] = rules[verb].hours ?? [];
      return seconds >= 3600 * from && seconds < 3600 * until;
    },
    pauseAt: (seconds: number) => pauses.find(({ from, until }) => seconds >= from && seconds < until),
  };
}

export type Owner = ReturnType<typeof planOwner>;
