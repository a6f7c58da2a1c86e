// List operations for code that every plan runs. V8's `splice` allocates, and its `concat` and `flat` call into the
// runtime, the last for each item.

export function removeAt<T>(list: T[], position: number): void {
  for (let i = position + 1; i < list.length; i++) list[i - 1] = list[i];
  list.pop();
}

export function insertAt<T>(list: T[], position: number, item: T): void {
  list.push(item);
  for (let i = list.length - 1; i > position; i--) list[i] = list[i - 1];
  list[position] = item;
}

export function withLast<T>(list: readonly T[], item: T): T[] {
  if (list.length === 1) return [list[0], item];
  if (list.length === 2) return [list[0], list[1], item];
  const longer = list.slice();
  longer.push(item);
  return longer;
}

export function flatten<T>(lists: readonly (readonly T[])[]): T[] {
  const all: T[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}

export function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, i) => item === b[i]);
}
