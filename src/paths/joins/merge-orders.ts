// Matching sort orders with the keys of a merge join.
// In PostgreSQL: find_mergeclauses_for_outer_pathkeys and select_outer_pathkeys_for_merge, in pathkeys.c.
import type { JoinKey } from '../../jointree/clause.js';
import type { EquivalenceClass } from '../../jointree/equivalence-class.js';
import { insertAt } from '../../support/lists.js';
import type { PlannerLevel } from '../level.js';
import { isRedundant, membersOutside, prefixOf, withPathKey } from '../ordering.js';
import { UNORDERED } from '../path.js';
import type { Ordering } from '../path.js';
import type { Rel } from '../rel.js';
import { NO_KEYS, withKey } from './join-keys.js';

/** The keys that an outer input in this order can be merged by, in that order. */
export function keysForOuterOrder(keys: readonly JoinKey[], ordering: Ordering): readonly JoinKey[] {
  let usable = NO_KEYS;
  for (let i = 0; i < ordering.length && usable.length < keys.length; i++) {
    const before = usable;
    for (let k = 0; k < keys.length; k++)
      if (keys[k].outerClass === ordering[i].values) usable = withKey(usable, keys[k]);
    if (usable === before) break;
  }
  return usable;
}

/** The order that the inner input needs. Each key takes its direction from the outer input. */
export function innerOrderFor(keys: readonly JoinKey[], outerOrder: Ordering): Ordering {
  let ordering = UNORDERED;
  for (let i = 0, position = 0; i < keys.length; i++) {
    const { outerClass, innerClass } = keys[i];
    if (outerClass !== outerOrder[position].values) position++;
    const model = outerOrder[position];
    const key =
      innerClass === outerClass
        ? model
        : (innerClass as EquivalenceClass).pathkey(model.family, model.descending, model.nullsFirst);
    if (i === 0 || !isRedundant(key, ordering)) ordering = withPathKey(ordering, key);
  }
  return ordering;
}

/** The leading keys that an inner input in this order can serve. */
export function keysForInnerOrder(keys: readonly JoinKey[], ordering: Ordering): readonly JoinKey[] {
  let usable = NO_KEYS;
  let position = 0;
  for (const key of keys) {
    if (key.innerClass !== ordering[position].values && key.innerClass !== ordering.at(++position)?.values) break;
    usable = withKey(usable, key);
  }
  return usable;
}

/** The order to sort the outer input into: the query's own if that will do, then the keys that later joins can reuse most. */
export function preferredOuterOrder(
  { goal: { order }, profile }: PlannerLevel,
  joined: Rel,
  keys: readonly JoinKey[],
): Ordering {
  if (keys.length === 1) {
    const values = keys[0].outerClass as EquivalenceClass;
    const mayFollow = order.length === 1 || (order.length > 1 && profile.mergesByOrderPrefix);
    return (mayFollow && order[0].values === values ? order[0] : values.ascending).alone;
  }
  let matched = 0;
  while (matched < order.length && keys.some(({ outerClass }) => outerClass === order[matched].values)) matched++;
  if (matched === keys.length && profile.mergesByOrderPrefix) return prefixOf(order, matched);

  const leading = matched === order.length ? order : UNORDERED;
  const ordering = leading.slice();
  for (const { outerClass } of keys) {
    const key = (outerClass as EquivalenceClass).ascending;
    if (isRedundant(key, ordering)) continue;
    const uses = membersOutside(key.values, joined);
    let position = ordering.length;
    while (position > leading.length && membersOutside(ordering[position - 1].values, joined) < uses) position--;
    insertAt(ordering, position, key);
  }
  return ordering;
}

export function mergesAfterIncrementalSort({ profile, settings }: PlannerLevel): boolean {
  return profile.sortsMergeInputIncrementally && settings.enable_incremental_sort;
}

export function withLeadingKey(ordering: Ordering, position: number): Ordering {
  if (position === 0) return ordering;
  const moved = ordering.slice();
  for (let i = position; i > 0; i--) moved[i] = ordering[i - 1];
  moved[0] = ordering[position];
  return moved;
}
