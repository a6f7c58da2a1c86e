// In PostgreSQL: pathkeys_contained_in and truncate_useless_pathkeys, in pathkeys.c.
import type { PathKey } from '../jointree/equivalence-class.js';
import { withLast } from '../support/lists.js';
import type { PlannerLevel } from './level.js';
import { type Ordering, UNORDERED } from './path.js';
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
  let length = 0;
  while (length < ordering.length && helpsMerging(level, rel, ordering[length])) length++;
  return length === ordering.length ? ordering : withWantedKeys(level, ordering, length);
}

/** The first `least` keys of an ordering, and as many more as the query itself can use. */
export function withWantedKeys({ goal, profile }: PlannerLevel, ordering: Ordering, least: number): Ordering {
  if (goal.order.length === 0) return prefixOf(ordering, least);
  let length = Math.max(
    least,
    commonPrefix(ordering, goal.order),
    commonPrefix(ordering, goal.setOperationOrder),
    profile.reordersGroupKeys ? leadingAmong(ordering, goal.groupOrder) : 0,
    profile.reordersDistinctKeys ? leadingAmong(ordering, goal.distinctOrder) : 0,
  );
  for (const later of goal.laterOrders) length = Math.max(length, commonPrefix(ordering, later));
  return prefixOf(ordering, length);
}

/** Grouping does not care in which order its keys come. */
export function leadingAmong(ordering: Ordering, keys: Ordering): number {
  let length = 0;
  while (length < ordering.length && keys.includes(ordering[length])) length++;
  return length;
}

function helpsMerging(level: PlannerLevel, rel: Rel, key: PathKey): boolean {
  const { values } = key;
  if (!isDirectedForMerging(level, key)) return false;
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

/** Either direction would merge; only the one that the query wants, or else ascending, is kept. */
export function isDirectedForMerging({ goal }: PlannerLevel, { values, family, descending }: PathKey): boolean {
  for (const wanted of goal.order)
    if (wanted.values === values && wanted.family === family) return wanted.descending === descending;
  return !descending;
}
