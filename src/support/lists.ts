// `splice` allocates its result, which shows in the join search.

export function removeAt<T>(list: T[], position: number): void {
  for (let i = position + 1; i < list.length; i++) list[i - 1] = list[i];
  list.pop();
}

export function insertAt<T>(list: T[], position: number, item: T): void {
  list.push(item);
  for (let i = list.length - 1; i > position; i--) list[i] = list[i - 1];
  list[position] = item;
}
