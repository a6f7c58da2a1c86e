/** A priority queue. */
export class Heap<T> {
  private items: T[] = [];

  constructor(private readonly comesFirst: (a: T, b: T) => boolean) {}

  push(item: T): void {
    const { items } = this;
    let i = items.length;
    for (; i > 0 && this.comesFirst(item, items[(i - 1) >> 1]); i = (i - 1) >> 1) items[i] = items[(i - 1) >> 1];
    items[i] = item;
  }

  pop(): T | undefined {
    const { items } = this;
    const first = items.at(0);
    const last = items.pop();
    if (last === undefined || items.length === 0) return first;
    let i = 0;
    for (let child = 1; child < items.length; i = child, child = 2 * child + 1) {
      if (child + 1 < items.length && this.comesFirst(items[child + 1], items[child])) child++;
      if (!this.comesFirst(items[child], last)) break;
      items[i] = items[child];
    }
    items[i] = last;
    return first;
  }

  clear(): void {
    this.items = [];
  }
}
