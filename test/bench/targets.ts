/** Prints a figure beside its target. A miss makes the run end with status 1. */
export function hold(name: string, value: number, target: { atMost: number } | { atLeast: number }, unit = '') {
  const [isMet, wanted] =
    'atMost' in target
      ? [value <= target.atMost, `at most ${Number(target.atMost.toPrecision(3))}`]
      : [value >= target.atLeast, `at least ${target.atLeast}`];
  console.log(`${isMet ? 'ok  ' : 'MISS'}  ${name}: ${Number(value.toPrecision(3))}${unit && ` ${unit}`} (${wanted})`);
  if (!isMet) process.exitCode = 1;
}
