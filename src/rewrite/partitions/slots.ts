// In PostgreSQL: get_matching_range_bounds and get_matching_list_bounds, in partprune.c.
import type { Table } from '../../catalog/model.js';
import { BtreeStrategy } from '../../types/model.js';
import type { Bound, PartitionLayout } from './layout.js';

/**
 * Where rows can lie: positions in a layout's `owners` or `hashes`, and the two below. These are finer than partitions,
 * so two conditions that each allow some of a partition's values can still rule it out together.
 */
export type Slots = ReadonlySet<number>;

const DEFAULT_SLOT = -1;
const NULL_SLOT = -2;

export const NOT_EQUAL = 0;

function span(first: number, last: number): number[] {
  return Array.from({ length: Math.max(last - first + 1, 0) }, (_, i) => first + i);
}

/** How many bounds lie below `key`, and how many do not lie above it. */
function locate({ bounds, compare }: PartitionLayout, key: Bound): [below: number, upTo: number] {
  const count = (limit: number): number => {
    let [low, high] = [0, bounds.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (Math.sign(compare(bounds[middle], key)) < limit) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return [count(0), count(1)];
}

export function nullSlots(layout: PartitionLayout): Slots {
  return new Set([layout.nullPartition ? NULL_SLOT : DEFAULT_SLOT]);
}

export function notNullSlots(layout: PartitionLayout): Slots {
  return new Set([...span(0, layout.owners.length - 1), DEFAULT_SLOT]);
}

export function listSlots(layout: PartitionLayout, strategy: number, key: Bound): Slots {
  const [below, upTo] = locate(layout, key);
  const last = layout.bounds.length - 1;
  if (strategy === BtreeStrategy.equal) return new Set([below < upTo ? below : DEFAULT_SLOT]);
  const lesser =
    strategy < BtreeStrategy.equal ? span(0, (strategy === BtreeStrategy.lessOrEqual ? upTo : below) - 1) : [];
  const wantsGreater = strategy > BtreeStrategy.equal || strategy === NOT_EQUAL;
  const greater = wantsGreater ? span(strategy === BtreeStrategy.greaterOrEqual ? below : upTo, last) : [];
  return new Set([...lesser, ...greater, DEFAULT_SLOT]);
}

/** `key` may be just the first columns, which the bounds that start with it then divide among several slots. */
export function rangeSlots(layout: PartitionLayout, strategy: number, key: Bound): Slots {
  const { bounds, owners } = layout;
  const isPrefix = key.length < layout.keys.length;
  const [below, upTo] = locate(layout, key);
  let first = strategy < BtreeStrategy.equal ? 0 : isPrefix && strategy !== BtreeStrategy.greater ? below : upTo;
  let last = strategy > BtreeStrategy.equal ? bounds.length : strategy === BtreeStrategy.less ? below : upTo;
  // No value lies below MINVALUE or above MAXVALUE.
  if (strategy === BtreeStrategy.equal) {
    if (first < last && bounds[first][key.length].infinity < 0) first++;
    if (first < last && bounds[last - 1][key.length].infinity > 0) last--;
  } else {
    if (!owners[first] && bounds[first]?.[0].infinity < 0) first++;
    if (!owners[last] && bounds[last - 1]?.[0].infinity > 0) last--;
  }
  return new Set(isPrefix ? [...span(first, last), DEFAULT_SLOT] : span(first, last));
}

export function hashSlots({ hashes }: PartitionLayout, hash: bigint): Slots {
  const slot = hashes.findIndex(({ modulus, remainder }) => Number(hash % BigInt(modulus)) === remainder);
  return new Set(slot < 0 ? [] : [slot]);
}

export function partitionsAt(layout: PartitionLayout, slots: Slots): Table[] {
  const tableAt = (slot: number): Table | null => {
    if (slot === NULL_SLOT) return layout.nullPartition;
    return layout.owners[slot] ?? layout.hashes[slot]?.table ?? layout.defaultPartition;
  };
  const live = new Set([...slots].map(tableAt));
  return layout.partitions.filter((partition) => live.has(partition));
}
