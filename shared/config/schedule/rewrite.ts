export type Rewrite = readonly [pattern: RegExp, replace: (...groups: string[]) => string];

/** Applies each in turn. */
export const rewritten = (text: string, rewrites: readonly Rewrite[]): string =>
  rewrites.reduce(
    (done, [pattern, replace]) =>
      // A match's groups are followed by its offset and the whole text.
      done.replace(pattern, (_, ...rest: unknown[]) => replace(...(rest.slice(0, -2) as string[]))),
    text,
  );
