// In PostgreSQL: populate_joinrel_with_paths in joinrels.c, and add_paths_to_joinrel in joinpath.c.
import type { Clause } from '../../jointree/clause.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import { Method } from '../../query/hints.js';
import { invalidSql } from '../../support/errors.js';
import { internals } from '../../support/internals.js';
import type { PlannerLevel } from '../level.js';
import type { PhysicalJoinType } from '../path-details.js';
import type { Rel } from '../rel.js';
import { Candidate } from './candidate.js';
import { canBeMadeDistinct } from './distinct-side.js';
import { HashJoins } from './hash-joins.js';
import { type JoinCondition, JoinConditions } from './join-condition.js';
import { JoinPair } from './join-pair.js';
import { innerForWorkers, MergeJoins } from './merge-joins.js';
import { NestedLoops } from './nested-loops.js';
import { parameterSources } from './parameterized-joins.js';

/** What a join becomes when its inputs change places. */
function mirrored(type: SpecialJoinInfo['type']): PhysicalJoinType {
  return type === 'left' ? 'right' : type === 'semi' ? 'right-semi' : type === 'anti' ? 'right-anti' : type;
}

function canMirror({ profile }: PlannerLevel, type: SpecialJoinInfo['type']): boolean {
  return type === 'semi' ? profile.hasRightSemiJoins : type !== 'anti' || profile.hasRightAntiJoins;
}

function keepsUnmatched({ type }: SpecialJoinInfo): boolean {
  return type !== 'inner' && type !== 'semi';
}

function hasNoRows(joined: Rel, left: Rel, right: Rel, special: SpecialJoinInfo, condition: JoinCondition): boolean {
  const isOuter = keepsUnmatched(special);
  if (condition.hasFalseClause)
    for (const clause of condition.clauses)
      if (clause.neverHolds && (!isOuter || clause.filtersAt(joined.relids))) return true;
  if (special.type === 'full') return left.isEmpty && right.isEmpty;
  return left.isEmpty || (!isOuter && right.isEmpty);
}

/**
 * Hash joins come last and mostly win, so a new relation would first keep one dear path after another. Those that cost
 * this many times as much are passed over. Nearer ones must take their turn, as they may decide a 1% tie.
 */
const FAR_DEARER = 1.25;

/** A partial path is judged against the paths that are there at its time, so then none may be left out. */
function canLookAhead({ joined, outer, inner, type, sources }: JoinPair): boolean {
  const isPlain = type === 'inner' && sources.isEmpty && !joined.wantsFastStart;
  return isPlain && joined.paths.length === 0 && outer.partialPaths.length + inner.partialPaths.length === 0;
}

/** The ways to carry out a join. */
export class JoinMethods {
  private readonly conditions = new JoinConditions();
  private readonly candidate = new Candidate();
  private readonly loops = new NestedLoops(this.candidate);
  private readonly merges = new MergeJoins(this.candidate);
  private readonly hashes = new HashJoins(this.candidate);

  /** Offers `joined` every way to join its `left` and `right` side, with either as the outer input. */
  addPaths(
    level: PlannerLevel,
    joined: Rel,
    left: Rel,
    right: Rel,
    special: SpecialJoinInfo,
    clauses: readonly Clause[],
  ): void {
    const { type } = special;
    const condition = this.conditions.between(
      level,
      left,
      right,
      clauses,
      keepsUnmatched(special) ? joined.relids : null,
    );
    if (hasNoRows(joined, left, right, special, condition)) return joined.markEmpty();
    // A condition that never holds leaves nothing to read on the nullable side.
    const neverMatches = condition.hasFalseClause && (type === 'left' || type === 'anti');
    if (neverMatches && right.relids.isSubsetOf(special.syntacticRight)) right.markEmpty();

    const sources = parameterSources(level, joined);
    this.candidate.reset();
    if (type !== 'semi' || (special.minLeft.isSubsetOf(left.relids) && special.minRight.isSubsetOf(right.relids))) {
      const straight = new JoinPair(level, joined, left, right, type, special, condition, sources);
      const turned = new JoinPair(level, joined, right, left, mirrored(type), special, condition.turned, sources);
      if (internals.takesShortcuts && level.guide === null && canLookAhead(straight))
        this.candidate.foreseen = FAR_DEARER * this.hashes.foresee(left.rows >= right.rows ? straight : turned);
      this.offer(straight);
      if (canMirror(level, type)) this.offer(turned);
    }
    if (type === 'semi' && special.syntacticRight.equals(right.relids) && canBeMadeDistinct(level, right, special)) {
      const distinct = right.distinct?.rel;
      const side = distinct ?? right;
      this.offer(
        new JoinPair(level, joined, left, side, distinct ? 'inner' : 'unique-inner', special, condition, sources),
      );
      this.offer(
        new JoinPair(
          level,
          joined,
          side,
          left,
          distinct ? 'inner' : 'unique-outer',
          special,
          condition.turned,
          sources,
        ),
      );
    }
    if (type === 'full' && joined.paths.length === 0) {
      throw invalidSql('FULL JOIN is only supported with merge-joinable or hash-joinable join conditions');
    }
  }

  private offer(pair: JoinPair): void {
    const { guide } = pair.level;
    if (guide === null) this.offerEachMethod(pair);
    else guide.planPair(pair, this.offerEachMethod.bind(this, pair));
  }

  /** The order in which candidates are offered matters: of two that cost about the same, the first stays. */
  private offerEachMethod(pair: JoinPair): void {
    if (this.merges.prepare(pair)) {
      this.merges.offerSortingBoth(pair);
      this.offerForEachOuterPath(pair);
    }
    const mayHash = pair.level.settings.enable_hashjoin && pair.mayUse(Method.hashJoin);
    if (mayHash || pair.type === 'full') this.hashes.offer(pair);
  }

  /** The methods that keep the order of the outer path. */
  private offerForEachOuterPath(pair: JoinPair): void {
    const { loops, merges } = this;
    const { outer, inner, role, keepsInner } = pair;
    if (!keepsInner) loops.prepare(pair);
    const cheapestInner = inner.cheapest.needs.overlaps(outer.topRelids) ? null : pair.cheapestInner;
    if (cheapestInner === null && pair.isMadeDistinct(inner)) return;
    const mayMerge = cheapestInner !== null && role !== 'unique-outer';
    const takesParameters = !pair.sources.isEmpty || (!keepsInner && loops.mayAddNeeds) || !internals.takesShortcuts;
    const paths = role === 'unique-outer' ? [pair.cheapestOuter] : outer.paths;
    for (let i = 0; i < paths.length; i++) {
      const path = paths[i];
      if (path.parameterization !== null && (!takesParameters || path.needs.overlaps(inner.topRelids))) continue;
      const ordering = pair.resultOrder(path.ordering);
      if (!keepsInner) loops.offer(pair, path, ordering, false);
      if (mayMerge && (path.ordering.length > 0 || pair.type === 'full'))
        merges.offerForOrderedOuter(pair, path, cheapestInner, ordering, false);
    }
    if (!pair.allowsPartial || keepsInner) return;
    for (const path of outer.partialPaths) loops.offer(pair, path, pair.resultOrder(path.ordering), true);
    const wholeInner = innerForWorkers(pair, cheapestInner);
    if (wholeInner === null) return;
    for (const path of outer.partialPaths)
      merges.offerForOrderedOuter(pair, path, wholeInner, pair.resultOrder(path.ordering), true);
  }
}
