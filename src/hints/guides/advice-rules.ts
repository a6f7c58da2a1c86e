// What each item of pg_plan_advice says of one join (pgpa_planner.c). All sets are of base relations.
import type { JoinGroup, RelationName } from '../../query/hints.js';
import { Relids } from '../../support/relids.js';

export interface BoundOrder {
  readonly rels: Relids;
  /** Null for a relation. */
  readonly members: readonly BoundOrder[] | null;
  readonly hasSides: boolean;
}

export interface Sides {
  readonly outer: Relids;
  readonly inner: Relids;
  readonly both: Relids;
}

/** `asked`: it is a join that the item speaks of. `open`: the item has no quarrel with it. */
export type Ruling = 'asked' | 'open' | 'refused';

export function bindOrder(member: RelationName | JoinGroup, idOf: (name: RelationName) => number): BoundOrder {
  if ('alias' in member) return { rels: Relids.of(idOf(member)), members: null, hasSides: true };
  const members = member.members.map((each) => bindOrder(each, idOf));
  return { rels: members.reduce((all, { rels }) => all.union(rels), Relids.EMPTY), members, hasSides: member.hasSides };
}

/** The outermost list may be followed by more joins, as long as it stays on their outer side. */
export function ruleByOrder(list: BoundOrder, sides: Sides, isOutermost = true): Ruling {
  const members = list.members ?? [];
  const within = members.find((member) => member.members !== null && sides.both.isSubsetOf(member.rels));
  if (within) return within.hasSides ? ruleByOrder(within, sides, false) : 'open';
  let prefix = Relids.EMPTY;
  for (const member of members) {
    if (prefix.equals(sides.outer)) return member.rels.equals(sides.inner) ? 'asked' : 'refused';
    prefix = prefix.union(member.rels);
    if (!prefix.isSubsetOf(sides.outer)) return 'refused';
  }
  return isOutermost ? 'asked' : 'refused';
}

/** For an item that wants `target` as one side of a join, which here would be `wanted`. */
export function ruleBySide(target: Relids, wanted: Relids, { outer, inner, both }: Sides): Ruling {
  if (target.equals(wanted)) return 'asked';
  if (target.equals(outer) || target.equals(inner)) return 'refused';
  return target.isSubsetOf(outer) || target.isSubsetOf(inner) || both.isSubsetOf(target) ? 'open' : 'refused';
}
