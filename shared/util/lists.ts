/** Each item once, in the order of its first mention, and none that is undefined. */
export const unique = <T>(items: readonly (T | undefined)[]): T[] =>
  [...new Set(items)].filter((item) => item !== undefined);
