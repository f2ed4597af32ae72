// The YAML library prints a whole file in its own layout. This takes from its print only the lines that an edit changed.

/** Lines that differ over a longer stretch are not brought back into step, which bounds the work. */
const FARTHEST_LINES = 300;

/** `own` is the file as it was written. `before` and `after` are the library's prints of it, without and with the edit. */
export function keepLayout(own: string, before: string, after: string): string {
  const [ownLines = [], beforeLines = [], afterLines = []] = [own, before, after].map((text) => text.split('\n'));
  const inOwn = pairLines(beforeLines.map(withoutSpaces), ownLines.map(withoutSpaces));
  const inAfter = pairLines(beforeLines, afterLines);
  const indents = new Map<number, number>();
  const pieces: string[][] = [];
  let [beforeAt, ownAt, afterAt] = [0, 0, 0];
  for (let at = 0; at <= beforeLines.length; at++) {
    const isEnd = at === beforeLines.length;
    const [ownEnd, afterEnd] = isEnd ? [ownLines.length, afterLines.length] : [inOwn.get(at), inAfter.get(at)];
    const [printed = '', written = ''] = [beforeLines[at], ownLines[ownEnd ?? -1]];
    if (ownEnd !== undefined && afterEnd !== undefined) {
      const edited = afterLines.slice(afterAt, afterEnd);
      const [was, kept] = [beforeLines.slice(beforeAt, at), ownLines.slice(ownAt, ownEnd)];
      const isOnlyAdded = was.every((line, index) => line === edited[index]);
      const isSpaced = kept.includes('') || !was.includes('');
      const fresh = (isOnlyAdded ? edited.slice(was.length) : edited)
        .filter((line) => isSpaced || line !== '')
        .map((line) => indented(line, indents));
      pieces.push(isOnlyAdded ? kept : [], fresh, ownLines.slice(ownEnd, ownEnd + 1));
      [beforeAt, ownAt, afterAt] = [at + 1, ownEnd + 1, afterEnd + 1];
    }
    if (!/^ *[^\s#]/.test(printed)) continue;
    // Each block has its own indentation, which ends with it.
    for (const depth of indents.keys()) if (depth > indentOf(printed)) indents.delete(depth);
    if (ownEnd !== undefined) indents.set(indentOf(printed), indentOf(written));
  }
  return pieces.flat().join('\n');
}

const withoutSpaces = (line: string): string => line.replace(/\s/g, '');

const indentOf = (line: string): number => line.length - line.trimStart().length;

/** As deep as the owner has put such lines, or else their parents. */
function indented(line: string, indents: ReadonlyMap<number, number>): string {
  const depth = indentOf(line);
  const known = Math.max(0, ...[...indents.keys()].filter((other) => other <= depth));
  return line.trim() && ' '.repeat((indents.get(known) ?? 0) + depth - known) + line.trimStart();
}

/** For each line of the first text that the second has too, and in order, its number there. */
function pairLines(first: readonly string[], second: readonly string[]): Map<number, number> {
  const pairs = new Map<number, number>();
  const nextPair = (a: number, b: number): [number, number] | undefined => {
    for (let distance = 0; distance < FARTHEST_LINES; distance++)
      for (let step = 0; step <= distance; step++) {
        const line = first[a + step];
        // One blank line is like another, so it cannot bring the texts back into step.
        const isTelling = line !== undefined && (line !== '' || distance === 0);
        if (isTelling && line === second[b + distance - step]) return [a + step, b + distance - step];
      }
    return undefined;
  };
  for (let pair = nextPair(0, 0); pair; pair = nextPair(pair[0] + 1, pair[1] + 1)) pairs.set(...pair);
  return pairs;
}
