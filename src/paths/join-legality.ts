// Which pairs of relations may be joined, and which must be tried though no clause connects them.
// In PostgreSQL: join_is_legal and have_join_order_restriction, in joinrels.c.
import type { SpecialJoinInfo } from '../jointree/special-join.js';
import type { Relids } from '../support/relids.js';
import { canBeMadeDistinct } from './joins/distinct-side.js';
import type { PlannerLevel } from './level.js';
import type { Rel } from './rel.js';

export interface LegalJoin {
  /** The special join that the pair forms; null for an inner join. */
  readonly special: SpecialJoinInfo | null;
  /** Whether the second relation is its left side. */
  readonly reversed: boolean;
  /** Whether a semi join is formed early, as an inner join to its right side made distinct. */
  readonly viaUniquify: boolean;
}

const INNER_JOIN: LegalJoin = { special: null, reversed: false, viaUniquify: false };

/** How two disjoint relations may be joined, or null if any result built on that join would be wrong. */
export function legalJoin(level: PlannerLevel, a: Rel, b: Rel): LegalJoin | null {
  const { specialJoins, hasLateral } = level.graph;
  if (specialJoins.length === 0 && !hasLateral) return INNER_JOIN;
  const both = a.relids.union(b.relids);
  let result = INNER_JOIN;
  let entersRightSide = false;
  for (const special of specialJoins) {
    const { minLeft, minRight } = special;
    if (!minRight.overlaps(both) || both.isSubsetOf(minRight) || isDoneIn(special, a) || isDoneIn(special, b)) continue;
    const formed = formedBy(level, special, a, b);
    if (formed !== null) {
      if (result.special !== null) return null;
      result = formed;
    } else if (!(a.relids.overlaps(minRight) && b.relids.overlaps(minRight))) {
      // An outsider joins part of the right side. Only identity 3 allows that: one left join moving into another.
      if (special.type !== 'left' || both.overlaps(minLeft)) return null;
      entersRightSide = true;
    }
  }
  if (entersRightSide && !(result.special?.type === 'left' && result.special.leftStrict)) return null;
  return !hasLateral || respectsLateral(level, a, b, result) ? result : null;
}

function isDoneIn({ type, minLeft, minRight, syntacticRight }: SpecialJoinInfo, { relids }: Rel): boolean {
  if (minLeft.isSubsetOf(relids) && minRight.isSubsetOf(relids)) return true;
  // A semi join's right side can only have been joined to anything by way of being made distinct.
  return type === 'semi' && syntacticRight.isSubsetOf(relids) && !syntacticRight.equals(relids);
}

function formedBy(level: PlannerLevel, special: SpecialJoinInfo, a: Rel, b: Rel): LegalJoin | null {
  const { minLeft, minRight } = special;
  if (minLeft.isSubsetOf(a.relids) && minRight.isSubsetOf(b.relids))
    return { special, reversed: false, viaUniquify: false };
  if (minLeft.isSubsetOf(b.relids) && minRight.isSubsetOf(a.relids))
    return { special, reversed: true, viaUniquify: false };
  if (special.type !== 'semi') return null;
  const right = special.syntacticRight.equals(b.relids) ? b : special.syntacticRight.equals(a.relids) ? a : null;
  return right !== null && canBeMadeDistinct(level, right, special)
    ? { special, reversed: right === a, viaUniquify: true }
    : null;
}

/** Whether an inner input would need a placeholder of which the `outer` input has only part, and the version forbids it. */
export function splitsPlaceholder({ graph, profile }: PlannerLevel, outer: Relids, innerNeeds: Relids): boolean {
  if (profile.joinsAcrossPlaceholders) return false;
  return graph.placeholders.all.some(
    ({ computedAt }) =>
      computedAt.isSubsetOf(innerNeeds) && computedAt.overlaps(outer) && !computedAt.isSubsetOf(outer),
  );
}

/** A relation that reads the other must be the inner side of a nested loop. */
function respectsLateral(level: PlannerLevel, a: Rel, b: Rel, { special, reversed, viaUniquify }: LegalJoin): boolean {
  const bReadsA = a.relids.overlaps(b.lateral);
  const aReadsB = b.relids.overlaps(a.lateral);
  if (bReadsA && aReadsB) return false;
  if (bReadsA || aReadsB) {
    if (special !== null && (reversed !== aReadsB || viaUniquify || special.type === 'full')) return false;
    if (!(bReadsA ? a.relids.overlaps(b.directLateral) : b.relids.overlaps(a.directLateral))) return false;
    if (bReadsA ? splitsPlaceholder(level, a.relids, b.lateral) : splitsPlaceholder(level, b.relids, a.lateral))
      return false;
  }
  // What the join still reads must never end up on the nullable side of a join above it.
  let reach = a.relids.union(b.relids);
  const stillRead = a.lateral.union(b.lateral).minus(reach);
  for (let before: Relids | null = null; !stillRead.isEmpty && before !== reach;) {
    before = reach;
    for (const { type, minLeft, minRight } of level.graph.specialJoins) {
      if (type !== 'full' && minLeft.overlaps(reach)) reach = reach.union(minRight);
    }
  }
  return !reach.overlaps(stillRead);
}

/** The relation ids of a join's result: its inputs', and those of the outer joins that it completes. */
export function joinedRelids({ graph }: PlannerLevel, inputs: Relids, special: SpecialJoinInfo | null): Relids {
  if (special === null || special.id === 0) return inputs;
  // A left join that has moved below another by identity 3 counts as done only once that other one is.
  if (!special.commutesBelowLeft.isSubsetOf(inputs)) return inputs;
  let relids = inputs.with(special.id);
  let waiting = special.commutesAboveLeft;
  for (const upper of waiting.isEmpty ? [] : graph.specialJoins) {
    if (!waiting.has(upper.id) || relids.has(upper.id)) continue;
    if (![upper.minLeft, upper.minRight, upper.commutesBelowLeft].every((part) => part.isSubsetOf(relids))) continue;
    relids = relids.with(upper.id);
    waiting = waiting.union(upper.commutesAboveLeft);
  }
  return relids;
}

export function shareClause(a: Rel, b: Rel): boolean {
  if (a.hasClassJoins && b.hasClassJoins && a.classes.overlaps(b.classes)) return true;
  const shorter = a.joinClauses.length <= b.joinClauses.length ? a : b;
  const other = (shorter === a ? b : a).relids;
  for (const clause of shorter.joinClauses) if (clause.required.overlaps(other)) return true;
  return false;
}

/** Whether some rule of order may call for joining this relation without a clause. */
export function isOrderRestricted({ graph }: PlannerLevel, { relids, lateral, scan }: Rel): boolean {
  if (!lateral.isEmpty || (scan !== null && !scan.relation.lateralReaders.isEmpty)) return true;
  if (graph.placeholders.all.some(({ computedAt }) => relids.isSubsetOf(computedAt) && !relids.equals(computedAt)))
    return true;
  return graph.specialJoins.some(
    ({ type, minLeft, minRight }) =>
      type !== 'full' &&
      (minLeft.overlaps(relids) || minRight.overlaps(relids)) &&
      !(minLeft.isSubsetOf(relids) && minRight.isSubsetOf(relids)),
  );
}

/** Whether a rule of order calls for joining this pair. `items` are the relations that the search started from. */
export function mustBeTried(level: PlannerLevel, a: Rel, b: Rel, items: readonly Rel[]): boolean {
  const { placeholders, specialJoins, hasLateral } = level.graph;
  if (hasLateral && (a.relids.overlaps(b.directLateral) || b.relids.overlaps(a.directLateral))) return true;
  for (const { computedAt } of placeholders.all)
    if (a.relids.isSubsetOf(computedAt) && b.relids.isSubsetOf(computedAt)) return true;
  for (const special of specialJoins) {
    // Such a Cartesian product is put off while either side has a real join left to make.
    if (special.type !== 'full' && bearsOn(special, a.relids, b.relids))
      return !hasClauseJoin(level, a, items) && !hasClauseJoin(level, b, items);
  }
  return false;
}

/** Whether the pair forms the join, or builds up one of its sides. */
function bearsOn({ minLeft, minRight }: SpecialJoinInfo, a: Relids, b: Relids): boolean {
  return (
    (minLeft.isSubsetOf(a) && minRight.isSubsetOf(b)) ||
    (minLeft.isSubsetOf(b) && minRight.isSubsetOf(a)) ||
    (minRight.overlaps(a) && minRight.overlaps(b)) ||
    (minLeft.overlaps(a) && minLeft.overlaps(b))
  );
}

function hasClauseJoin(level: PlannerLevel, rel: Rel, items: readonly Rel[]): boolean {
  return items.some(
    (item) => !item.relids.overlaps(rel.relids) && shareClause(rel, item) && legalJoin(level, rel, item) !== null,
  );
}
