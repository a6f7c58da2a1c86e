import type { SortColumn } from '../../src/plan/nodes.js';
import type { Row } from './database.js';

export interface Order {
  readonly position: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export function ordersOf(keys: readonly SortColumn[]): Order[] {
  return keys.map(({ position, ordering, nullsFirst }) => ({
    position,
    descending: ordering.name === '>',
    nullsFirst,
  }));
}

export function comparing(orders: readonly Order[]): (a: Row, b: Row) => number {
  return (a, b) => {
    for (const { position, descending, nullsFirst } of orders) {
      const [x, y] = [a[position], b[position]];
      if (x === y) continue;
      if (x === null || y === null) return (x === null) === nullsFirst ? -1 : 1;
      return x < y !== descending ? -1 : 1;
    }
    return 0;
  };
}

function isSorted(rows: readonly Row[], orders: readonly Order[]): boolean {
  const compare = comparing(orders);
  return rows.every((row, i) => i === 0 || compare(rows[i - 1], row) <= 0);
}

/** Whether some choice of directions for the first `width` columns has all the lists sorted. */
export function areSortedAlike(
  lists: readonly (readonly Row[])[],
  width: number,
  chosen: readonly Order[] = [],
): boolean {
  if (!lists.every((rows) => isSorted(rows, chosen))) return false;
  if (chosen.length === width) return true;
  return [false, true].some((descending) =>
    [false, true].some((nullsFirst) =>
      areSortedAlike(lists, width, [...chosen, { position: chosen.length, descending, nullsFirst }]),
    ),
  );
}

export function keyOf(row: Row, positions: readonly number[]): string {
  return JSON.stringify(positions.map((position) => row[position]));
}

/** Splits wherever the key changes, so unsorted input gives one key several groups. */
export function adjacentGroups(rows: readonly Row[], positions: readonly number[]): Row[][] {
  const groups: Row[][] = [];
  rows.forEach((row, i) => {
    if (i === 0 || keyOf(row, positions) !== keyOf(rows[i - 1], positions)) groups.push([]);
    groups[groups.length - 1].push(row);
  });
  return groups;
}

/** In an order that nothing above can rely on. */
export function hashedGroups(rows: readonly Row[], positions: readonly number[]): Row[][] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) groups.set(keyOf(row, positions), [...(groups.get(keyOf(row, positions)) ?? []), row]);
  return [...groups.values()].reverse();
}

/** Always takes the least first row, so unsorted input gives unsorted output. */
export function merge(lists: readonly (readonly Row[])[], orders: readonly Order[]): Row[] {
  const compare = comparing(orders);
  const merged: Row[] = [];
  for (let rest = lists.map((rows) => [...rows]); (rest = rest.filter((rows) => rows.length > 0)).length > 0;) {
    merged.push(rest.reduce((least, rows) => (compare(rows[0], least[0]) < 0 ? rows : least)).shift()!);
  }
  return merged;
}
