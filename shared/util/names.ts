/** People do not keep to one letter case, in files or in folders. */
export const foldCase = (name: string): string => name.normalize().toLowerCase();

/** The form in which users' names are compared. Azure drops the dots that end a folder's name, as in "Main St.". */
export const foldName = (name: string): string => foldCase(name).replace(/(?<=[^.])\.+$/, '');

export const isSameName = (a: string, b: string): boolean => foldName(a) === foldName(b);

export function lookUp<T>(entries: ReadonlyMap<string, T>, name: string): T | undefined {
  return entries.get(name) ?? [...entries].find(([key]) => isSameName(key, name))?.[1];
}

export function namesNotIn(others: readonly string[], names: Iterable<string>): string[] {
  const taken = new Set(others.map(foldName));
  return [...names].filter((name) => !taken.has(foldName(name)));
}
