import type { EquivalenceClass, PathKey } from '../jointree/equivalence-class.js';
import type { Level } from './level.js';
import { UNORDERED } from './path.js';
import type { Ordering } from './path.js';
import type { Rel } from './rel.js';

/** How many leading pathkeys two orderings share. */
export function commonPrefix(a: Ordering, b: Ordering): number {
  const limit = a.length < b.length ? a.length : b.length;
  let length = 0;
  while (length < limit && a[length] === b[length]) length++;
  return length;
}

/** Whether rows in order `given` are also in order `wanted`. */
export function satisfies(given: Ordering, wanted: Ordering): boolean {
  return given.length >= wanted.length && commonPrefix(given, wanted) === wanted.length;
}

export function sameOrdering(a: Ordering, b: Ordering): boolean {
  return a.length === b.length && satisfies(a, b);
}

/** A key adds nothing if it is constant, or if an earlier key has sorted the same values. */
export function isRedundant(key: PathKey, earlier: Ordering): boolean {
  return key.values.hasConstant || earlier.some(({ values }) => values === key.values);
}

export function extendOrdering(ordering: Ordering, more: Ordering): Ordering {
  const extended = [...ordering];
  for (const key of more) if (!isRedundant(key, extended)) extended.push(key);
  return extended;
}

export function orderingMayHelp({ goal }: Level, rel: Rel): boolean {
  return rel.hasJoins || goal.groupOrder.length > 0 || goal.order.length > 0;
}

/** The part of an ordering that a later merge join or the query itself can use. Shorter orderings prune better. */
export function usefulPart(level: Level, rel: Rel, ordering: Ordering): Ordering {
  if (ordering.length === 0) return ordering;
  const { order, groupOrder, distinctOrder, setOperationOrder } = level.goal;
  let length = 0;
  while (length < ordering.length && helpsMerging(order, rel, ordering[length])) length++;
  if (length < ordering.length && order.length > 0) {
    length = Math.max(
      length,
      commonPrefix(ordering, order),
      commonPrefix(ordering, setOperationOrder),
      leadingAmong(ordering, groupOrder),
      leadingAmong(ordering, distinctOrder),
    );
  }
  return length === ordering.length ? ordering : length === 0 ? UNORDERED : ordering.slice(0, length);
}

/** Grouping does not care in which order its keys come. */
export function leadingAmong(ordering: Ordering, keys: Ordering): number {
  let length = 0;
  while (length < ordering.length && keys.includes(ordering[length])) length++;
  return length;
}

function helpsMerging(queryOrder: Ordering, rel: Rel, key: PathKey): boolean {
  // Either direction would merge; only the one that the query wants, or else ascending, is kept.
  let descending = false;
  for (const wanted of queryOrder) {
    if (wanted.values !== key.values || wanted.family !== key.family) continue;
    descending = wanted.descending;
    break;
  }
  if (key.descending !== descending) return false;
  if (rel.hasClassJoins && key.values.joins && membersOutside(key.values, rel) > 0) return true;
  for (const clause of rel.joinClauses) {
    if (clause.mergeFamilies.length > 0 && (clause.leftClass === key.values || clause.rightClass === key.values)) return true;
  }
  return false;
}

/** How many members of a class are still to be joined to `rel`. */
export function membersOutside(values: EquivalenceClass, rel: Rel): number {
  let count = 0;
  for (const member of values.members) if (!member.isConstant && !member.relids.overlaps(rel.topRelids)) count++;
  return count;
}
