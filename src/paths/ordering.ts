// In PostgreSQL: pathkeys_contained_in and truncate_useless_pathkeys, in pathkeys.c.
import type { EquivalenceClass, PathKey } from '../jointree/equivalence-class.js';
import { withLast } from '../support/lists.js';
import type { PlannerLevel } from './level.js';
import { UNORDERED } from './path.js';
import type { Ordering } from './path.js';
import type { Rel } from './rel.js';

/** How many leading pathkeys two orderings share. */
export function commonPrefix(a: Ordering, b: Ordering): number {
  if (a === b) return a.length;
  const limit = a.length < b.length ? a.length : b.length;
  let length = 0;
  while (length < limit && a[length] === b[length]) length++;
  return length;
}

/** Whether rows in order `given` are also in order `wanted`. */
export function satisfies(given: Ordering, wanted: Ordering): boolean {
  if (given.length < wanted.length) return false;
  for (let i = 0; i < wanted.length; i++) if (given[i] !== wanted[i]) return false;
  return true;
}

export function sameOrdering(a: Ordering, b: Ordering): boolean {
  return a.length === b.length && satisfies(a, b);
}

export function prefixOf(ordering: Ordering, length: number): Ordering {
  if (length <= 1) return length === 0 ? UNORDERED : ordering[0].alone;
  return length === ordering.length ? ordering : ordering.slice(0, length);
}

export function withPathKey(ordering: Ordering, key: PathKey): Ordering {
  return ordering.length === 0 ? key.alone : withLast(ordering, key);
}

/** A key adds nothing if it is constant, or if an earlier key has sorted the same values. */
export function isRedundant(key: PathKey, earlier: Ordering): boolean {
  for (let i = 0; i < earlier.length; i++) if (earlier[i].values === key.values) return true;
  return key.values.isPinned;
}

export function reversed(ordering: Ordering): Ordering {
  return ordering.map(({ values, family, descending, nullsFirst }) => values.pathkey(family, !descending, !nullsFirst));
}

export function extendOrdering(ordering: Ordering, more: Ordering): Ordering {
  const extended = [...ordering];
  for (const key of more) if (!isRedundant(key, extended)) extended.push(key);
  return extended;
}

export function orderingMayHelp({ goal }: PlannerLevel, rel: Rel): boolean {
  return rel.hasJoins || goal.groupOrder.length > 0 || goal.order.length > 0;
}

/** The part of an ordering that a later merge join or the query itself can use. Shorter orderings prune better. */
export function usefulPart(level: PlannerLevel, rel: Rel, ordering: Ordering): Ordering {
  if (ordering.length === 0) return ordering;
  const { order, groupOrder, distinctOrder, setOperationOrder } = level.goal;
  let length = 0;
  while (length < ordering.length && helpsMerging(order, rel, ordering[length])) length++;
  if (length < ordering.length && order.length > 0) {
    const { reordersGroupKeys, reordersDistinctKeys } = level.profile;
    length = Math.max(
      length,
      commonPrefix(ordering, order),
      commonPrefix(ordering, setOperationOrder),
      reordersGroupKeys ? leadingAmong(ordering, groupOrder) : 0,
      reordersDistinctKeys ? leadingAmong(ordering, distinctOrder) : 0,
    );
    for (const later of level.goal.laterOrders) length = Math.max(length, commonPrefix(ordering, later));
  }
  return prefixOf(ordering, length);
}

/** Grouping does not care in which order its keys come. */
export function leadingAmong(ordering: Ordering, keys: Ordering): number {
  let length = 0;
  while (length < ordering.length && keys.includes(ordering[length])) length++;
  return length;
}

function helpsMerging(queryOrder: Ordering, rel: Rel, key: PathKey): boolean {
  const { values } = key;
  // Either direction would merge; only the one that the query wants, or else ascending, is kept.
  if (key.descending !== (queryOrder.length > 0 && wantsDescending(queryOrder, key))) return false;
  if (rel.classes.has(values.id) && !values.hasConstant) {
    // A join keeps only the classes that reach beyond it.
    if (values.hasSimpleMembers) return true;
    const { members } = values;
    for (let i = 0; i < members.length; i++) if (!members[i].relids.overlaps(rel.topRelids)) return true;
  }
  const clauses = rel.joinClauses;
  for (let i = 0; i < clauses.length; i++)
    if (clauses[i].leftClass === values || clauses[i].rightClass === values) return true;
  return false;
}

function wantsDescending(queryOrder: Ordering, { values, family }: PathKey): boolean {
  for (const wanted of queryOrder) if (wanted.values === values && wanted.family === family) return wanted.descending;
  return false;
}

/** How many members of a class are still to be joined to `rel`. */
export function membersOutside(values: EquivalenceClass, rel: Rel): number {
  let count = 0;
  for (const member of values.members) if (!member.isConstant && !member.relids.overlaps(rel.relids)) count++;
  return count;
}
