import { randomStream } from '../support/random.js';

/** Seeded draws. A day takes thousands, so they come from a quick generator, and only its start from the hash. */
export function diceFor(seed: number, purpose: string) {
  let state = Math.floor(randomStream(seed, purpose)() * 2 ** 32);
  function share() {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  }
  const between = (low: number, high: number) => low + (high - low) * share();
  return {
    between,
    whole: (low: number, high: number) => Math.floor(between(low, high + 1)),
    chance: (probability: number) => share() < probability,
    pick: <T>(...choices: T[]) => choices[Math.floor(share() * choices.length)]!,
  };
}

export type Dice = ReturnType<typeof diceFor>;
