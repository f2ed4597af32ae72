import { createHash } from 'node:crypto';

/** Numbers from 0 to 1. Each purpose has its own stream, so that timing does not change what another draws. */
export function randomStream(seed: number, purpose: string) {
  let count = 0;
  return () => createHash('sha256').update(`${seed} ${purpose} ${count++}`).digest().readUInt32BE() / 2 ** 32;
}

export type Random = ReturnType<typeof randomStream>;

/** One of the keys, each with its chance, or none. */
export function draw<Key extends string>(random: Random, chances: Record<Key, number>) {
  let left = random();
  return (Object.keys(chances) as Key[]).find((key) => (left -= chances[key]) < 0);
}
