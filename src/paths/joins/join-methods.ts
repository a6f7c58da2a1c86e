import { costOfClauses } from '../../cost/expression.js';
import type { Clause } from '../../jointree/clause.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import { isNeverTrue } from '../../query/build.js';
import { invalidSql } from '../../support/errors.js';
import type { Level } from '../level.js';
import type { Rel } from '../rel.js';
import { offerHashJoins } from './hash-joins.js';
import { JoinPair } from './join-pair.js';
import type { JoinRole, Workbench } from './join-pair.js';
import { MergeJoins } from './merge-joins.js';
import { NestedLoops } from './nested-loops.js';
import { uniquified } from './uniquify.js';

/** What a join becomes when its inputs change places. */
const MIRRORED = { inner: 'inner', left: 'right', full: 'full', semi: 'right-semi', anti: 'right-anti' } as const;

/** Offers `joined` every way to join its `left` and `right` side, with either as the outer input. */
export function addJoinPaths(
  level: Level,
  bench: Workbench,
  joined: Rel,
  left: Rel,
  right: Rel,
  special: SpecialJoinInfo,
  clauses: readonly Clause[],
): void {
  const { type } = special;
  if (hasNoRows(joined, left, right, special, clauses)) return joined.markEmpty();
  // A condition that never holds leaves nothing to read on the nullable side.
  const neverMatches = (type === 'left' || type === 'anti') && clauses.some(({ expr }) => isNeverTrue(expr));
  if (neverMatches && right.relids.isSubsetOf(special.syntacticRight)) right.markEmpty();

  const cost = costOfClauses(level, clauses);
  const offer = (outer: Rel, inner: Rel, role: JoinRole): void =>
    offerMethods(new JoinPair(level, bench, joined, outer, inner, role, special, clauses, cost));
  if (type !== 'semi' || (special.minLeft.isSubsetOf(left.relids) && special.minRight.isSubsetOf(right.relids))) {
    offer(left, right, type);
    offer(right, left, MIRRORED[type]);
  }
  if (type === 'semi' && special.syntacticRight.equals(right.relids) && uniquified(level, right, special) !== null) {
    offer(left, right, 'unique-inner');
    offer(right, left, 'unique-outer');
  }
  if (type === 'full' && joined.paths.length === 0) {
    throw invalidSql('FULL JOIN is only supported with merge-joinable or hash-joinable join conditions');
  }
}

function hasNoRows(joined: Rel, left: Rel, right: Rel, { type }: SpecialJoinInfo, clauses: readonly Clause[]): boolean {
  const keepsUnmatched = type !== 'inner' && type !== 'semi';
  for (const clause of clauses) if (isNeverTrue(clause.expr) && (!keepsUnmatched || clause.filtersAt(joined.relids))) return true;
  if (type === 'full') return left.isEmpty && right.isEmpty;
  return left.isEmpty || (!keepsUnmatched && right.isEmpty);
}

/** The order in which candidates are offered matters: of two that cost about the same, the first stays. */
function offerMethods(pair: JoinPair): void {
  const merges = new MergeJoins(pair);
  if (merges.isPossible) {
    merges.offerSortingBoth();
    offerForEachOuterPath(pair, merges);
  }
  if (pair.level.settings.enable_hashjoin || pair.type === 'full') offerHashJoins(pair);
}

/** The methods that keep the order of the outer path. */
function offerForEachOuterPath(pair: JoinPair, merges: MergeJoins): void {
  const { outer, inner, role } = pair;
  const loops = pair.keepsInner ? null : new NestedLoops(pair);
  const cheapestInner = inner.cheapest.needs.overlaps(outer.relids) ? null : pair.cheapestInner();
  for (const path of role === 'unique-outer' ? [pair.cheapestOuter()] : outer.paths) {
    if (path.needs.overlaps(inner.relids)) continue;
    const ordering = pair.resultOrder(path.ordering);
    loops?.offer(path, ordering, false);
    if (cheapestInner !== null && role !== 'unique-outer') merges.offerForOrderedOuter(path, cheapestInner, ordering, false);
  }
  if (!pair.allowsPartial || loops === null) return;
  for (const path of outer.partialPaths) loops.offer(path, pair.resultOrder(path.ordering), true);
  const wholeInner = merges.innerForWorkers(cheapestInner);
  if (wholeInner === null) return;
  for (const path of outer.partialPaths) merges.offerForOrderedOuter(path, wholeInner, pair.resultOrder(path.ordering), true);
}
