/** Each item once, in the order of its first mention, and none that is undefined. */
export const unique = <T>(items: readonly (T | undefined)[]): T[] =>
  [...new Set(items)].filter((item) => item !== undefined);

/** At most `count` of the items, evenly spread from the first to the last. */
export const sampleOf = <T>(items: readonly T[], count: number): T[] =>
  unique(Array.from({ length: count }, (_, index) => items[Math.round((index * (items.length - 1)) / (count - 1))]));
