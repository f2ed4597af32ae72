type Target = { atMost: number } | { atLeast: number };

/** How much two builds that take turns in one run may differ by chance. */
const NOISE = 1.15;

const short = (value: number) => Number(value.toPrecision(3));

function report(name: string, value: number, target: Target, unit: string, missed: string) {
  const [limit, isMet] =
    'atMost' in target ? [target.atMost, value <= target.atMost] : [target.atLeast, value >= target.atLeast];
  const wanted = `${'atMost' in target ? 'at most' : 'at least'} ${short(limit)}`;
  const distance = `${short(Math.abs(value - limit))} ${isMet ? 'to spare' : 'to go'}`;
  console.log(`${isMet ? 'ok  ' : missed}  ${name}: ${short(value)}${unit && ` ${unit}`} (${wanted}, ${distance})`);
  return isMet;
}

/** Prints a figure beside its goal, with the distance between them. A miss fails nothing. */
export function aim(name: string, value: number, goal: Target, unit = '') {
  report(name, value, goal, unit, 'goal');
}

/** Prints a figure that must hold. If it does not, the run ends with status 1. */
export function hold(name: string, value: number, limit: Target, unit = '') {
  if (!report(name, value, limit, unit, 'FAIL')) process.exitCode = 1;
}

/** For a time or a size, measured in this run for both. */
export function holdToRelease(name: string, now: number, release: number) {
  hold(`${name}, over the last release's`, now / release, { atMost: NOISE });
}
