// List operations for the join search, where it shows that `splice` allocates and that `concat` calls into the runtime.

export function removeAt<T>(list: T[], position: number): void {
  for (let i = position + 1; i < list.length; i++) list[i - 1] = list[i];
  list.pop();
}

export function insertAt<T>(list: T[], position: number, item: T): void {
  list.push(item);
  for (let i = list.length - 1; i > position; i--) list[i] = list[i - 1];
  list[position] = item;
}

/** `[]` starts out as a list of small integers, and code that meets both that and lists of objects runs slower. */
export function emptyList<T>(): T[] {
  return [null].slice(1) as T[];
}

export function withLast<T>(list: readonly T[], item: T): T[] {
  if (list.length === 1) return [list[0], item];
  const longer = list.slice();
  longer.push(item);
  return longer;
}
