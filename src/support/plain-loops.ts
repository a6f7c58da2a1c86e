// What the build turns array methods and spreads into: see scripts/lowering. Unlike the methods, these pass over no
// holes, and a callback must not shorten the list.

type Callback<T, U> = (item: T, position: number, items: readonly T[]) => U;

/** `[]` starts out as a list of small integers, and code that meets both that and lists of objects runs slower. */
export function emptyList<T>(): T[] {
  return [];
}

// V8 notes what the lists from one place in the code come to hold, and makes later ones to suit.
for (let i = 0; i < 200; i++) emptyList().push(null);

/** The same for a list that will hold fractions, which V8 stores unboxed. */
export function fractionList(): number[] {
  const list = [0.5];
  list.pop();
  return list;
}

export function append<T>(list: T[], item: T): T[] {
  list.push(item);
  return list;
}

export function appendAll<T>(list: T[], items: readonly T[]): T[] {
  for (let i = 0, { length } = items; i < length; i++) list.push(items[i]);
  return list;
}

export function appendFlat<T>(list: T[], more: T | readonly T[]): void {
  if (Array.isArray(more)) appendAll(list, more);
  else list.push(more as T);
}

export function forEach<T>(items: readonly T[], visit: Callback<T, unknown>): void {
  for (let i = 0, { length } = items; i < length; i++) visit(items[i], i, items);
}

export function map<T, U>(items: readonly T[], change: Callback<T, U>): U[] {
  const changed = emptyList<U>();
  for (let i = 0, { length } = items; i < length; i++) changed.push(change(items[i], i, items));
  return changed;
}

export function flatMap<T, U>(items: readonly T[], expand: Callback<T, U | readonly U[]>): U[] {
  const all = emptyList<U>();
  for (let i = 0, { length } = items; i < length; i++) appendFlat(all, expand(items[i], i, items));
  return all;
}

export function filter<T>(items: readonly T[], test: Callback<T, unknown>): T[] {
  const kept = emptyList<T>();
  for (let i = 0, { length } = items; i < length; i++) {
    const item = items[i];
    if (test(item, i, items)) kept.push(item);
  }
  return kept;
}

export function findIndex<T>(items: readonly T[], test: Callback<T, unknown>): number {
  for (let i = 0, { length } = items; i < length; i++) if (test(items[i], i, items)) return i;
  return -1;
}

export function find<T>(items: readonly T[], test: Callback<T, unknown>): T | undefined {
  for (let i = 0, { length } = items; i < length; i++) if (test(items[i], i, items)) return items[i];
  return undefined;
}

export function some<T>(items: readonly T[], test: Callback<T, unknown>): boolean {
  for (let i = 0, { length } = items; i < length; i++) if (test(items[i], i, items)) return true;
  return false;
}

export function every<T>(items: readonly T[], test: Callback<T, unknown>): boolean {
  for (let i = 0, { length } = items; i < length; i++) if (!test(items[i], i, items)) return false;
  return true;
}

export function reduce<T, U>(
  items: readonly T[],
  add: (sum: U, item: T, position: number, items: readonly T[]) => U,
  first: U,
): U {
  let sum = first;
  for (let i = 0, { length } = items; i < length; i++) sum = add(sum, items[i], i, items);
  return sum;
}
