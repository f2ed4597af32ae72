/** Each item once, in the order of its first mention, and none that is undefined. */
export const unique = <T>(items: readonly (T | undefined)[]): T[] =>
  [...new Set(items)].filter((item) => item !== undefined);

/** At most `count` of the items, evenly spread from the first to the last. */
export const sampleOf = <T>(items: readonly T[], count: number): T[] =>
  unique(Array.from({ length: count }, (_, index) => items[Math.round((index * (items.length - 1)) / (count - 1))]));

/** The items under their keys, both in the order of their first mention. */
export function groupBy<T, Key>(items: readonly T[], keyOf: (item: T) => Key): Map<Key, [T, ...T[]]> {
  const groups = new Map<Key, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The first item with each key. */
export const uniqueBy = <T>(items: readonly T[], keyOf: (item: T) => unknown): T[] =>
  [...groupBy(items, keyOf).values()].map(([first]) => first);
