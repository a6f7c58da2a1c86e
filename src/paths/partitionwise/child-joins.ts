// a JOIN b ON a.k = b.k   =>   (a_1 JOIN b_1) UNION ALL (a_2 JOIN b_2) ...,   if both are partitioned by k
//
// PostgreSQL's try_partitionwise_join. A child join reads and returns its partitions' columns, but its paths name the
// relations that they take parameters from by their topmost parents, since a scan cannot know which child will drive it.

import { ChildTerms } from '../../jointree/child-terms.js';
import type { Clause } from '../../jointree/clause.js';
import type { EquivalenceMember } from '../../jointree/equivalence-class.js';
import { plainJoin, type SpecialJoinInfo } from '../../jointree/special-join.js';
import { areSpreadAlike, type JoinSide, matchParts } from '../../rewrite/partitions/matching.js';
import { clampRows } from '../../support/arithmetic.js';
import { LazyMap } from '../../support/small-maps.js';
import { addGroupedJoin, finishGrouped } from '../eager/grouped-rels.js';
import { inheritDistinctSide } from '../joins/distinct-side.js';
import type { JoinMethods } from '../joins/join-methods.js';
import { estimateJoinRows } from '../joins/join-rows.js';
import type { PlannerLevel } from '../level.js';
import type { Rel } from '../rel.js';
import { addAppendPaths } from '../scans/append-paths.js';
import { partitioningOfJoin } from './join-partitioning.js';
import { isLive, outputFor, type Partitioning, type Parts, partsOf } from './partitioning.js';

type PartPair = readonly [left: Rel | null, right: Rel | null];

/** One way to form a join: its two sides, and what joins them. */
export interface JoinInputs {
  readonly left: Rel;
  readonly right: Rel;
  readonly special: SpecialJoinInfo;
  readonly clauses: readonly Clause[];
}

/** Offers each part of a partitioned join the ways to form it from the parts of these inputs. */
export function addChildJoinPaths(level: PlannerLevel, methods: JoinMethods, joined: Rel, inputs: JoinInputs): void {
  const { partitioning } = joined;
  if (partitioning === null || joined.isEmpty) return;
  const pairs = pairParts(partitioning, inputs);
  const children = partitioning.parts?.rels ?? [];

  for (const [i, [left, right]] of pairs.entries()) {
    if (yieldsNothing(inputs.special, left, right)) continue;
    // The outer join would have to read a partition that is not there.
    if (left === null || right === null) return void (partitioning.parts = null);

    const terms = new ChildTerms(level.graph, left.relids.union(right.relids));
    const clauses = inputs.clauses.map((clause) => terms.clause(clause));
    const own = { left, right, special: specialJoinFor(level, terms, inputs, left, right), clauses };
    const child = (children[i] ??= makeChildJoin(level, terms, joined, own));
    const { distinct } = inputs.right;
    const { uniqueKeys } = inputs.special;
    if (distinct && uniqueKeys) inheritDistinctSide(level, terms, right, distinct, uniqueKeys);
    addGroupedJoin(level, methods, child, own);
    methods.addPaths(level, child, left, right, own.special, clauses);
    addChildJoinPaths(level, methods, child, own);
  }
}

/** Offers a partitioned join the Appends of its parts, once those have all their paths. */
export function appendChildJoins(level: PlannerLevel, joined: Rel): void {
  const children = partsOf(joined)?.rels.filter((child) => child !== null);
  if (!children) return;
  for (const child of children) {
    appendChildJoins(level, child);
    if (child.paths.length === 0) return void ((joined.partitioning as Partitioning).parts = null);
    child.settle();
    finishGrouped(level, child);
  }
  const live = children.filter(isLive);
  if (live.length === 0) joined.markEmpty();
  else addAppendPaths(level, joined, live);
}

/** The inputs' parts for each part of the join. The first inputs that have parts decide what those of the join are. */
function pairParts(joined: Partitioning, inputs: JoinInputs): PartPair[] {
  const [left, right] = [partsOf(inputs.left), partsOf(inputs.right)];
  if (joined.parts === null || left === null || right === null) return [];

  if (joined.parts === undefined && !left.isRenumbered && !right.isRenumbered) {
    if (areSpreadAlike(left.spread, right.spread)) joined.parts = { ...left, rels: left.rels.map(() => null) };
  }
  if (joined.parts?.isRenumbered === false) return left.rels.map((part, i) => [part, right.rels[i]]);
  if (joined.parts) {
    const [inLeft, inRight] = [partWithin(left), partWithin(right)];
    return joined.parts.rels.map((child) => (child ? [inLeft(child), inRight(child)] : [null, null]));
  }

  const { type } = inputs.special;
  const side = ({ spread, rels }: Parts, isKept: boolean): JoinSide => ({
    spread,
    isLive: (part) => isLive(rels[part]),
    isKept,
  });
  const matching = matchParts(side(left, type !== 'inner' && type !== 'semi'), side(right, type === 'full'));
  joined.parts = matching && { spread: matching.spread, rels: matching.pairs.map(() => null), isRenumbered: true };
  return matching?.pairs.map(([a, b]) => [left.rels[a], right.rels[b]]) ?? [];
}

/** Finds the one of an input's parts that a child join contains. */
function partWithin({ rels }: Parts): (child: Rel) => Rel | null {
  const byMember = new Map(rels.flatMap((part) => (part ? [[part.baseRelids.next(-1), part] as const] : [])));
  return ({ baseRelids }) => {
    const candidates = baseRelids.members().map((id) => byMember.get(id));
    return candidates.find((part) => part?.baseRelids.isSubsetOf(baseRelids)) ?? null;
  };
}

function yieldsNothing({ type }: SpecialJoinInfo, left: Rel | null, right: Rel | null): boolean {
  if (type === 'full') return !isLive(left) && !isLive(right);
  return !isLive(left) || ((type === 'inner' || type === 'semi') && !isLive(right));
}

function specialJoinFor(
  level: PlannerLevel,
  terms: ChildTerms,
  parent: JoinInputs,
  left: Rel,
  right: Rel,
): SpecialJoinInfo {
  const { special } = parent;
  if (special.type === 'inner') return plainJoin(left.relids, right.relids);
  const minRight = terms.relids(special.minRight);
  // The parent's side has settled which keys are worth making distinct.
  const { uniquified } = parent.right;
  const distinct = uniquified?.kind === 'uniquify' ? uniquified.detail : null;
  return {
    ...special,
    syntacticLeft: terms.relids(special.syntacticLeft),
    syntacticRight: terms.relids(special.syntacticRight),
    minLeft: terms.relids(special.minLeft),
    minRight: minRight.single !== 0 || level.joinRows?.get(minRight) !== undefined ? minRight : right.relids,
    uniqueKeys:
      distinct && special.uniqueKeys
        ? { ...special.uniqueKeys, exprs: distinct.keys.map((key) => terms.expr(key)), operators: distinct.operators }
        : parent.right.distinct
          ? special.uniqueKeys
          : null,
  };
}

/** Like its parent but for its rows; even the widths are the parent's. */
function makeChildJoin(level: PlannerLevel, terms: ChildTerms, parent: Rel, inputs: JoinInputs): Rel {
  const { left, right, special, clauses } = inputs;
  const child = level.newRel(terms.relids(parent.relids));
  child.firstPair = [left, right];
  child.baseRelids = left.baseRelids.union(right.baseRelids);
  child.topRelids = parent.topRelids;
  child.parent = parent;
  child.output = outputFor(terms, parent.output);
  child.joinClauses = parent.joinClauses.map((clause) => terms.clause(clause));
  child.classes = parent.classes;
  child.hasClassJoins = parent.hasClassJoins;
  child.lateral = parent.lateral;
  child.directLateral = parent.directLateral;
  child.parallelSafe = parent.parallelSafe;
  child.partitioning = partitioningOfJoin(level, child.relids, left, right, special, clauses);
  child.rows = clampRows(estimateJoinRows(level, child.relids, left, right, special, clauses));
  level.joinRows?.set(child.relids, child.rows);
  inheritJoinMembers(level, terms, child);
  return child;
}

/** Members of one relation were translated with its scan. The others, such as nulled columns, first exist in a join. */
function inheritJoinMembers({ graph }: PlannerLevel, terms: ChildTerms, { relids, topRelids, baseRelids }: Rel): void {
  for (const values of new Set(graph.relationsIn(topRelids).flatMap(({ classes }) => classes))) {
    if (values.volatileRef !== 0) continue;
    for (const member of values.members) {
      if (member.relids.size < 2 || !member.relids.overlaps(topRelids)) continue;
      const own = member.relids.minus(topRelids).union(relids);
      // A genetic search builds the same join many times.
      if (values.membersFor(relids).some((known) => known.parent === member && known.relids.equals(own))) continue;
      const translated = {
        expr: terms.expr(member.expr),
        relids: own,
        parent: member,
        derived: new LazyMap<EquivalenceMember, Clause>(),
      };
      values.addChildMember(baseRelids.next(-1), { ...member, ...translated });
    }
  }
}
