// Any tree of inner and left joins can be written as: the product of some items, then left joins one after another,
// then a filter. In that form it is easy to see which join may come last.

import type { Expression, FromItem } from '../../../sql/syntax.js';
import { Relids } from '../../../support/relids.js';

/** One operand of the ANDs in an ON or a WHERE. Its sets hold only FROM items of its own query level. */
export interface GroupCondition {
  readonly expr: Expression;
  readonly reads: Relids;
  /** The items of which a row of NULLs cannot pass. */
  readonly rejectsNulls: Relids;
  /** For a subquery that is planned as a semi or anti join, what it is to be joined to. */
  readonly semiJoin: { readonly partners: Relids; readonly depth: number } | null;
  /** Its place among the conditions as they were written. */
  readonly serial: number;
}

/** A table, a subquery, a function or a finished full join. */
interface Member {
  readonly item: FromItem;
  readonly rels: Relids;
  /** The other items that it reads, as LATERAL does. */
  readonly lateral: Relids;
}

interface LeftJoin {
  readonly right: JoinGroup;
  readonly on: readonly GroupCondition[];
}

export interface JoinGroup {
  /** At least one. */
  readonly members: readonly Member[];
  /** Each reads only the members and the left joins before it. */
  readonly leftJoins: readonly LeftJoin[];
  readonly filters: readonly GroupCondition[];
}

/** A group's last join. The filters are not yet shared out. */
export interface Split {
  readonly left: JoinGroup;
  readonly right: JoinGroup;
  /** Null for an inner join. */
  readonly leftJoinOn: readonly GroupCondition[] | null;
}

export function unionOf(sets: readonly Relids[]): Relids {
  return sets.reduce((all, set) => all.union(set), Relids.EMPTY);
}

export function relsOf({ members, leftJoins }: JoinGroup): Relids {
  return unionOf([...members.map(({ rels }) => rels), ...leftJoins.map(({ right }) => relsOf(right))]);
}

function lateralOf({ members, leftJoins }: JoinGroup): Relids {
  return unionOf([...members.map(({ lateral }) => lateral), ...leftJoins.map(({ right }) => lateralOf(right))]);
}

function readBy(conditions: readonly GroupCondition[]): Relids {
  return unionOf(conditions.map(({ reads }) => reads));
}

export function nullsRejectedBy(conditions: readonly GroupCondition[]): Relids {
  return unionOf(conditions.map(({ rejectsNulls }) => rejectsNulls));
}

/** What its members and left joins read, apart from its filters. */
function readWithin(group: JoinGroup): Relids {
  return unionOf([lateralOf(group), ...group.leftJoins.map(({ on }) => readBy(on))]);
}

export function innerJoin(groups: readonly JoinGroup[], on: readonly GroupCondition[]): JoinGroup {
  return {
    members: groups.flatMap(({ members }) => members),
    leftJoins: groups.flatMap(({ leftJoins }) => leftJoins),
    filters: [...groups.flatMap(({ filters }) => filters), ...on],
  };
}

/** Whether `A left (B left C)` and `(A left B) left C` are the same, where `join` is that of C and `b` is B. */
function associates(join: LeftJoin, b: Relids): boolean {
  const readsOnlyB = readBy(join.on).minus(relsOf(join.right)).isSubsetOf(b);
  return readsOnlyB && nullsRejectedBy(join.on).overlaps(b) && lateralOf(join.right).isEmpty;
}

/** The right side's own left joins come out of it wherever they can, since `splitGroup` can put them back. */
export function leftJoin(left: JoinGroup, written: JoinGroup, conditions: readonly GroupCondition[]): JoinGroup {
  const rels = relsOf(written);
  const isFilter = ({ reads }: GroupCondition): boolean => !reads.isEmpty && reads.isSubsetOf(rels);
  const on = conditions.filter((condition) => !isFilter(condition));
  let right = innerJoin([written], conditions.filter(isFilter));
  const lifted: LeftJoin[] = [];
  for (const join of written.leftJoins.toReversed()) {
    const rest = { ...right, leftJoins: right.leftJoins.filter((other) => other !== join) };
    const stillRead = unionOf([readBy(on), readBy(rest.filters), readWithin(rest)]);
    if (stillRead.overlaps(relsOf(join.right)) || !associates(join, relsOf(rest))) continue;
    right = rest;
    lifted.unshift(join);
  }
  return { ...left, leftJoins: [...left.leftJoins, { right, on }, ...lifted] };
}

function partOf({ members, leftJoins }: JoinGroup, rels: Relids): JoinGroup {
  return {
    members: members.filter((member) => member.rels.isSubsetOf(rels)),
    leftJoins: leftJoins.filter(({ right }) => relsOf(right).isSubsetOf(rels)),
    filters: [],
  };
}

function asLeftJoin(left: JoinGroup, [first, ...others]: readonly LeftJoin[]): Split | null {
  let { right } = first;
  for (const join of others) {
    if (!associates(join, relsOf(right))) return null;
    right = { ...right, leftJoins: [...right.leftJoins, join] };
  }
  return readWithin(left).overlaps(relsOf(right)) ? null : { left, right, leftJoinOn: first.on };
}

/** Whether some member can be written first. */
function canStart(group: JoinGroup): boolean {
  const rels = relsOf(group);
  return group.members.some(({ lateral }) => !lateral.overlaps(rels));
}

function asInnerJoin(left: JoinGroup, right: JoinGroup): Split | null {
  const isValid =
    !readWithin(left).overlaps(relsOf(right)) && right.leftJoins.every(({ on }) => !readBy(on).overlaps(relsOf(left)));
  return isValid ? { left, right, leftJoinOn: null } : null;
}

/** The group as one join between `side` and the rest; null if no such join is known to give the same rows. */
export function splitGroup(group: JoinGroup, side: Relids): Split | null {
  const all = relsOf(group);
  const parts = [partOf(group, all.minus(side)), partOf(group, side)];
  const sizes = parts.map((part) => relsOf(part).size);
  if (sizes.includes(0) || sizes[0] + sizes[1] < all.size) return null;
  // With the larger part on the left, fewer parentheses are needed.
  const [a, b] = sizes[0] >= sizes[1] ? parts : parts.toReversed();
  if (b.members.length === 0) return asLeftJoin(a, b.leftJoins);
  if (a.members.length === 0) return asLeftJoin(b, a.leftJoins);
  return canStart(a) && canStart(b) ? (asInnerJoin(a, b) ?? asInnerJoin(b, a)) : null;
}
