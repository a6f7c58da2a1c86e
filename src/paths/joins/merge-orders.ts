// Matching sort orders with the keys of a merge join.
// In PostgreSQL: find_mergeclauses_for_outer_pathkeys and select_outer_pathkeys_for_merge, in pathkeys.c.
import type { JoinKey, MergeRange } from '../../jointree/clause.js';
import type { EquivalenceClass, PathKey } from '../../jointree/equivalence-class.js';
import { insertAt } from '../../support/lists.js';
import { appendAll, emptyList } from '../../support/plain-loops.js';
import type { PlannerLevel } from '../level.js';
import { isRedundant, prefixOf, withPathKey } from '../ordering.js';
import { type Ordering, UNORDERED } from '../path.js';
import type { Rel } from '../rel.js';
import { KeyList, NO_KEYS, withKey } from './join-keys.js';

/**
 * One way to merge by some of a condition's keys: the keys in order, and the order that each input must have. They form
 * a tree with a level for each pathkey of the outer order, which grows as it is walked.
 */
export class MergeOrder {
  /** What is read of the inputs of an inner join. Null until a merge is costed. */
  range: MergeRange | null = null;
  private list: KeyList | null = null;
  private firstLonger: MergeOrder | null = null;
  private looser: MergeOrder | null = null;

  constructor(
    private readonly level: PlannerLevel,
    private readonly allKeys: readonly JoinKey[],
    readonly keys: readonly JoinKey[],
    readonly outer: Ordering,
    readonly inner: Ordering,
    /** The last pathkey of `outer`, and the order that has another in its place. */
    private readonly last: PathKey | null,
    private readonly sibling: MergeOrder | null,
  ) {}

  get keyList(): KeyList {
    return (this.list ??= new KeyList(this.level, this.keys));
  }

  /** The merge that an outer input in this order allows. Call it on the merge by no key. */
  following(ordering: Ordering): MergeOrder {
    let order = this as MergeOrder;
    for (let i = 0; i < ordering.length; i++) {
      const longer = order.then(ordering[i]);
      if (longer === order) break;
      order = longer;
    }
    return order;
  }

  /** With the keys that an outer input's next pathkey serves; itself if there are none. */
  then(pathkey: PathKey): MergeOrder {
    for (let known = this.firstLonger; known !== null; known = known.sibling) if (known.last === pathkey) return known;
    for (const { outerClass } of this.allKeys) if (outerClass === pathkey.values) return this.lengthen(pathkey);
    return this;
  }

  /** For an inner input that is sorted by one pathkey less. */
  get withShorterInner(): MergeOrder {
    if (this.looser !== null) return this.looser;
    const inner = prefixOf(this.inner, this.inner.length - 1);
    const keys = keysForInnerOrder(this.keys, inner);
    return (this.looser = new MergeOrder(this.level, this.allKeys, keys, this.outer, inner, null, null));
  }

  /** Each key takes its direction from the outer input. */
  private lengthen(pathkey: PathKey): MergeOrder {
    const { values, family, descending, nullsFirst } = pathkey;
    let { keys, inner } = this;
    for (const key of this.allKeys) {
      if (key.outerClass !== values) continue;
      const innerClass = key.innerClass as EquivalenceClass;
      const wanted = innerClass === values ? pathkey : innerClass.pathkey(family, descending, nullsFirst);
      if (keys.length === 0 || !isRedundant(wanted, inner)) inner = withPathKey(inner, wanted);
      keys = withKey(keys, key);
    }
    const outer = withPathKey(this.outer, pathkey);
    return (this.firstLonger = new MergeOrder(this.level, this.allKeys, keys, outer, inner, pathkey, this.firstLonger));
  }
}

export function keylessMerge(level: PlannerLevel, allKeys: readonly JoinKey[]): MergeOrder {
  return new MergeOrder(level, allKeys, NO_KEYS, UNORDERED, UNORDERED, null, null);
}

/** The leading keys that an inner input in this order can serve. */
function keysForInnerOrder(keys: readonly JoinKey[], ordering: Ordering): readonly JoinKey[] {
  let usable = NO_KEYS;
  let position = 0;
  for (const key of keys) {
    if (key.innerClass !== ordering[position].values && key.innerClass !== ordering.at(++position)?.values) break;
    usable = withKey(usable, key);
  }
  return usable;
}

type Joined = Pick<Rel, 'membersOutside'>;

/** The order to sort the outer input into: the query's own if that will do, then the keys that later joins can reuse most. */
export function preferredOuterOrder(level: PlannerLevel, joined: Joined, keys: readonly JoinKey[]): Ordering {
  if (keys.length > 1) return orderOfSeveral(level, joined, keys);
  const { order } = level.goal;
  const values = keys[0].outerClass as EquivalenceClass;
  const mayFollow = order.length === 1 || (order.length > 1 && level.profile.mergesByOrderPrefix);
  return (mayFollow && order[0].values === values ? order[0] : values.ascending).alone;
}

function orderOfSeveral(
  { goal: { order }, profile }: PlannerLevel,
  joined: Joined,
  keys: readonly JoinKey[],
): Ordering {
  const matched = order.length === 0 ? 0 : leadingAmongKeys(order, keys);
  if (matched === keys.length && profile.mergesByOrderPrefix) return prefixOf(order, matched);

  const leading = matched === order.length ? order : UNORDERED;
  const ordering = appendAll(emptyList<PathKey>(), leading);
  for (const { outerClass } of keys) {
    const key = (outerClass as EquivalenceClass).ascending;
    if (isRedundant(key, ordering)) continue;
    const uses = joined.membersOutside(key.values);
    let position = ordering.length;
    while (uses > 0 && position > leading.length && joined.membersOutside(ordering[position - 1].values) < uses)
      position--;
    insertAt(ordering, position, key);
  }
  return ordering;
}

function leadingAmongKeys(order: Ordering, keys: readonly JoinKey[]): number {
  const first = order.findIndex(({ values }) => !keys.some(({ outerClass }) => outerClass === values));
  return first < 0 ? order.length : first;
}

export function mergesAfterIncrementalSort({ profile, settings }: PlannerLevel): boolean {
  return profile.sortsMergeInputIncrementally && settings.enable_incremental_sort;
}
