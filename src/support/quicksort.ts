const INSERTION_SORT_BELOW = 7;
const NINE_SAMPLES_ABOVE = 40;

/**
 * A sorted copy, by Bentley and McIlroy's quicksort with PostgreSQL's thresholds. It is not stable, and is for the
 * places where the order in which PostgreSQL leaves equal items shows in the plan.
 */
export function quicksort<T>(input: readonly T[], compare: (a: T, b: T) => number): T[] {
  const items = [...input];
  const order = (i: number, j: number): number => compare(items[i], items[j]);

  function swap(i: number, j: number, count = 1): void {
    for (let k = 0; k < count; k++) [items[i + k], items[j + k]] = [items[j + k], items[i + k]];
  }

  function median(a: number, b: number, c: number): number {
    if (order(a, b) < 0) return order(b, c) < 0 ? b : order(a, c) < 0 ? c : a;
    return order(b, c) > 0 ? b : order(a, c) < 0 ? a : c;
  }

  function choosePivot(first: number, count: number): number {
    const middle = first + (count >> 1);
    const last = first + count - 1;
    if (count === INSERTION_SORT_BELOW) return middle;
    if (count <= NINE_SAMPLES_ABOVE) return median(first, middle, last);
    const step = count >> 3;
    const around = (center: number): number => median(center - step, center, center + step);
    return median(around(first + step), around(middle), around(last - step));
  }

  function sort(first: number, end: number): void {
    if (end - first < INSERTION_SORT_BELOW) {
      for (let i = first + 1; i < end; i++) for (let j = i; j > first && order(j - 1, j) > 0; j--) swap(j, j - 1);
      return;
    }
    let sortedTo = first + 1;
    while (sortedTo < end && order(sortedTo - 1, sortedTo) <= 0) sortedTo++;
    if (sortedTo === end) return;

    // Items equal to the pivot gather at both ends, and are then moved to the middle.
    swap(first, choosePivot(first, end - first));
    let [equalEnd, low, high, equalStart] = [first + 1, first + 1, end - 1, end - 1];
    for (;;) {
      for (; low <= high && order(low, first) <= 0; low++) if (order(low, first) === 0) swap(equalEnd++, low);
      for (; low <= high && order(high, first) >= 0; high--) if (order(high, first) === 0) swap(high, equalStart--);
      if (low > high) break;
      swap(low++, high--);
    }
    const [less, greater] = [low - equalEnd, equalStart - high];
    const leftMoves = Math.min(equalEnd - first, less);
    const rightMoves = Math.min(greater, end - 1 - equalStart);
    swap(first, low - leftMoves, leftMoves);
    swap(low, end - rightMoves, rightMoves);
    sort(first, first + less);
    sort(end - greater, end);
  }

  sort(0, items.length);
  return items;
}
