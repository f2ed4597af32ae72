const ENTRY = /\s*(?:["']?(\d+)["']?\s*:\s*)?(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")\s*(?:,|$)/gsy;
const ESCAPE = /\\(x[\da-f]{2}|u[\da-f]{4}|U00(?:0[\da-f]|10)[\da-f]{4}|.)/gs;
const CONTROL_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** Reads class names from Python's `str()` of a dict or a list, which is not JSON: `{0: 'cat', 1: "men's"}`. */
export function parsePythonNames(text: string): string[] | undefined {
  const body = /^\s*[[{](.*)[\]}]\s*$/s.exec(text)?.[1]?.trim();
  if (!body) return undefined;
  const entries = [...body.matchAll(ENTRY)];
  if (entries.map(([whole]) => whole).join('') !== body) return undefined;

  const byIndex = new Map(
    entries.map(([, index, single, double], position) => [Number(index ?? position), unescape(single ?? double ?? '')]),
  );
  const names = entries.map((_, index) => byIndex.get(index));
  return names.every((name) => name !== undefined) ? names : undefined;
}

function unescape(literal: string): string {
  return literal.replace(ESCAPE, (_, escape: string) =>
    /^[xuU]./.test(escape) ? String.fromCodePoint(parseInt(escape.slice(1), 16)) : (CONTROL_ESCAPES[escape] ?? escape),
  );
}
