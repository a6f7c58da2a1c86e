// Matching sort orders with the keys of a merge join.
import type { JoinKey } from '../../jointree/clause.js';
import type { EquivalenceClass, PathKey } from '../../jointree/equivalence-class.js';
import type { Level } from '../level.js';
import { isRedundant, membersOutside } from '../ordering.js';
import type { Ordering } from '../path.js';
import type { Rel } from '../rel.js';

/** The keys that an outer input in this order can be merged by, in that order. */
export function keysForOuterOrder(keys: readonly JoinKey[], ordering: Ordering): JoinKey[] {
  const usable: JoinKey[] = [];
  for (const { values } of ordering) {
    const before = usable.length;
    for (const key of keys) if (key.outerClass === values) usable.push(key);
    if (usable.length === before) break;
  }
  return usable;
}

/** The order that the inner input needs. Each key takes its direction from the outer input. */
export function innerOrderFor(keys: readonly JoinKey[], outerOrder: Ordering): Ordering {
  const ordering: PathKey[] = [];
  let position = -1;
  let previous: EquivalenceClass | null = null;
  for (const { outerClass, innerClass } of keys) {
    if (outerClass !== previous) position++;
    previous = outerClass;
    const model = outerOrder[position];
    const key = innerClass === outerClass ? model : (innerClass as EquivalenceClass).pathkey(model.family, model.descending, model.nullsFirst);
    if (!isRedundant(key, ordering)) ordering.push(key);
  }
  return ordering;
}

/** The leading keys that an inner input sorted by the first `length` pathkeys of `ordering` can serve. */
export function keysForInnerOrder(keys: readonly JoinKey[], ordering: Ordering, length: number): JoinKey[] {
  const usable: JoinKey[] = [];
  let position = 0;
  for (const key of keys) {
    if (key.innerClass !== ordering[position].values && (++position >= length || key.innerClass !== ordering[position].values)) break;
    usable.push(key);
  }
  return usable;
}

/** The order to sort the outer input into: the query's own if that will do, then the keys that later joins can reuse most. */
export function preferredOuterOrder({ goal }: Level, joined: Rel, keys: readonly JoinKey[]): Ordering {
  let classes: EquivalenceClass[] = [];
  for (const { outerClass } of keys) if (outerClass !== null && !classes.includes(outerClass)) classes.push(outerClass);
  let matched = 0;
  while (matched < goal.order.length && classes.includes(goal.order[matched].values)) matched++;
  if (matched === keys.length) return goal.order.slice(0, matched);

  const ordering = matched === goal.order.length ? [...goal.order] : [];
  if (ordering.length > 0) classes = classes.filter((values) => !ordering.some((key) => key.values === values));
  if (classes.length > 1) classes.sort((a, b) => membersOutside(b, joined) - membersOutside(a, joined));
  for (const values of classes) ordering.push(values.pathkey(values.families[0], false, false));
  return ordering;
}
