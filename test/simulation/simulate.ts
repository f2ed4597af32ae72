import { takeStills } from './camera.js';
import { diceFor } from './dice.js';
import { planOwner } from './owner.js';
import { type Broken, checkPromises, type Day, USUAL_PROMISES } from './promises.js';
import { writeScript } from './script.js';
import { runSite } from './site.js';
import { clock } from './world.js';

/** The lines of a story that are printed on either side of the moment at which a promise broke. */
const STORY_LINES = 10;

async function simulateDay(seed: number): Promise<Day> {
  const world = writeScript(diceFor(seed, 'script'));
  const owner = planOwner(world.starts, diceFor(seed, 'owner'));
  const waits = owner.verbs.length > 1 ? [0, owner.staySeconds, 120] : [0];
  const stills = takeStills(world, waits, diceFor(seed, 'camera'));
  return { world, owner, stills, outcome: await runSite(stills, owner) };
}

/**
 * Runs one day for each seed. Returns the cases of each promise, and the story of each day on which one broke: apart for
 * those that must always hold, and those that must usually.
 */
export async function simulate(firstSeed: number, dayCount: number) {
  const [stories, checked] = [{ always: [] as string[], usually: [] as string[] }, {} as Record<number, number>];
  for (let seed = firstSeed; seed < firstSeed + dayCount; seed++) {
    const day = await simulateDay(seed);
    const result = checkPromises(day);
    for (const [promise, count] of result.checked) checked[promise] = (checked[promise] ?? 0) + count;
    const [worst] = result.broken.toSorted((a, b) => a.promise - b.promise);
    if (worst) stories[USUAL_PROMISES.includes(worst.promise) ? 'usually' : 'always'].push(storyOf(seed, worst, day));
  }
  return { stories, checked };
}

function storyOf(seed: number, { promise, text, actor, seconds = 0 }: Broken, { owner, outcome }: Day) {
  const lines = outcome.reasons.map(({ still, seconds: cameAt, text: reasons }) => {
    const found = still.found
      .filter((one) => one.actor === actor || !one.actor.neverMoves)
      .map(
        ({ actor: { name }, confidence, box }) =>
          `${name} ${Math.round(100 * confidence)}% at ${Math.round(box[0])},${Math.round(box[1])}`,
      );
    const delay = cameAt > still.seconds ? ` (${Math.round(cameAt - still.seconds)} s late)` : '';
    const said = reasons.match(/"[^"]*" (alerts|holds)[^.]*\./g) ?? [];
    return `  ${clock(still.seconds)}${delay}  ${found.join(', ') || 'nothing moves'}. ${said.join(' ')}`;
  });
  const moment = Math.max(
    0,
    outcome.reasons.findIndex(({ still }) => still.seconds === seconds),
  );
  const rules = owner.verbs.map((verb) => `${verb} ${JSON.stringify(owner.rules[verb])}`);
  return [
    `Seed ${seed} breaks promise ${promise}: ${[actor?.name, text].filter(Boolean).join(' ')}, at ${clock(seconds)}.`,
    `  Rules: ${rules.join(', ')}. The zone begins at x = ${owner.zoneLeft}, a stay takes ${owner.staySeconds} s, and the limit is ${owner.dailyLimit}.`,
    ...owner.pauses.map(({ from, until }) => `  Paused from ${clock(from)} to ${clock(until)}.`),
    ...(owner.edit ? [`  Edited at ${clock(owner.edit.seconds)}: ${owner.edit.what}.`] : []),
    ...lines.slice(Math.max(0, moment - STORY_LINES), moment + STORY_LINES),
  ].join('\n');
}
