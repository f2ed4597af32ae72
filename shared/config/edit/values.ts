// A YAML file's contents as plain values: texts, lists and blocks.

export type Key = string | number;

/** Sets the value at a path or, with none, removes it. */
export interface Edit {
  readonly path: readonly Key[];
  readonly value?: unknown;
  /** The key that has this value now, if it is only being renamed. It then keeps its place and its comments. */
  readonly oldKey?: string;
}

export const isBlank = (value: unknown): boolean => [undefined, null, '', '~', 'null'].some((blank) => blank === value);

/** Anything but a block has no entries. */
export const blockOf = (value: unknown): Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? { ...value } : {};

export const listIn = (value: unknown): readonly unknown[] | undefined => (Array.isArray(value) ? value : undefined);

/** Copies what it changes, since an alias and its anchor are one object. */
export function withEdit(whole: unknown, { path: [key, ...path], value }: Edit): unknown {
  if (key === undefined) return value;
  if (typeof key === 'string') return { ...blockOf(whole), [key]: withEdit(blockOf(whole)[key], { path, value }) };
  const list = listIn(whole) ?? [];
  const item = withEdit(list[key], { path, value });
  return item === undefined ? list.toSpliced(key, 1) : list.toSpliced(key, 1, item);
}

/** The path of a value that is not the same in both. A key with nothing after it is as if absent. */
export function firstDifference(a: unknown, b: unknown): Key[] | undefined {
  const [listA, listB] = [listIn(a), listIn(b)];
  if (a === b || (isBlank(a) && isBlank(b))) return undefined;
  if (listA?.length !== listB?.length || [a, b].some((value) => typeof value === 'string' && !isBlank(value)))
    return [];
  const [blockA, blockB] = [blockOf(a), blockOf(b)];
  const keys: Key[] = listA ? [...listA.keys()] : Object.keys({ ...blockA, ...blockB });
  for (const key of keys) {
    const path =
      typeof key === 'number' ? firstDifference(listA?.[key], listB?.[key]) : firstDifference(blockA[key], blockB[key]);
    if (path) return [key, ...path];
  }
  return undefined;
}
