// In PostgreSQL: sort_inner_and_outer and generate_mergejoin_paths, in joinpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { finishJoin } from '../../cost/join.js';
import { MergeJoinCost } from '../../cost/merge-join.js';
import type { Cost } from '../../cost/model.js';
import { bytesOf, workMemory } from '../../cost/pages.js';
import { sortCost } from '../../cost/sort.js';
import { mergeScanRange } from '../../estimate/joins/join-stats.js';
import type { JoinKey, MergeRange } from '../../jointree/clause.js';
import type { EquivalenceClass, PathKey } from '../../jointree/equivalence-class.js';
import type { OpExpr } from '../../query/expr.js';
import { ANY_MERGE, Method } from '../../query/hints.js';
import { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { commonPrefix, prefixOf, satisfies } from '../ordering.js';
import { inputOf, type Ordering, type Path } from '../path.js';
import { bestPath, cheapestParallelSafe, compareStartup, compareTotal } from '../rel.js';
import { incrementalSortCostOf } from '../steps.js';
import type { Candidate } from './candidate.js';
import { NO_KEYS, costOfKeys, withKey } from './join-keys.js';
import type { JoinPair } from './join-pair.js';
import {
  innerOrderFor,
  keysForInnerOrder,
  keysForOuterOrder,
  mergesAfterIncrementalSort,
  preferredOuterOrder,
  withLeadingKey,
} from './merge-orders.js';

const WHOLE_INPUTS: MergeRange = { outerStart: 0, outerEnd: 1, innerStart: 0, innerEnd: 1 };

/** Whether the executor can back up in the path's output, as it must when outer rows repeat a key. */
function canRewind(path: Path): boolean {
  if (path.kind === 'index-scan') return path.detail.index.index.method === 'btree';
  if (path.kind === 'append' || path.kind === 'merge-append')
    return path.detail.members.length === 1 && canRewind(path.detail.members[0]);
  if (path.kind === 'projection') return canRewind(inputOf(path));
  return path.kind === 'materialize' || path.kind === 'sort';
}

/** The inner path that each worker would run in full. */
export function innerForWorkers({ role, inner }: JoinPair, cheapest: Path | null): Path | null {
  if (cheapest?.parallelSafe) return cheapest;
  return role === 'unique-inner' ? null : cheapestParallelSafe(inner);
}

/** Offers merge joins: `prepare` for a pair, then the two kinds of offer. */
export class MergeJoins {
  private readonly cost = new MergeJoinCost();
  private keys = NO_KEYS;

  constructor(private readonly candidate: Candidate) {}

  /** False if the join must keep unmatched inner rows and has a condition that is no key: merging cannot do that. */
  prepare(pair: JoinPair): boolean {
    const { clauses } = pair;
    const isEnabled = (pair.level.settings.enable_mergejoin && pair.mayUse(ANY_MERGE)) || pair.type === 'full';
    let keys = NO_KEYS;
    let allAreKeys = true;
    for (let i = 0; isEnabled && i < clauses.length; i++) {
      const clause = clauses[i];
      if (!pair.decidesMatch(clause)) continue;
      const key = clause.mergeFamilies.length > 0 ? pair.keyOf(clause) : null;
      // A side that equals a constant has no pathkey to be sorted by.
      if (key?.outerClass && key.innerClass && !key.outerClass.isPinned && !key.innerClass.isPinned)
        keys = withKey(keys, key);
      else if (clause.expr.kind !== 'const') allAreKeys = false;
    }
    this.keys = keys;
    return pair.type !== 'right-semi' && (allAreKeys || !pair.keepsInner);
  }

  /** Sorts the cheapest path of both inputs. Each key gets a turn at leading, for the sake of later joins. */
  offerSortingBoth(pair: JoinPair): void {
    const { keys } = this;
    if (keys.length === 0 || !pair.areIndependent) return;
    const outer = pair.cheapestOuter();
    const inner = pair.cheapestInner();
    const wholeInner = pair.allowsPartial && !pair.keepsInner ? innerForWorkers(pair, inner) : null;
    const preferred = preferredOuterOrder(pair.level, pair.joined, keys);
    for (let lead = 0; lead < preferred.length; lead++) {
      // The work grows with the cube of the number of keys.
      if (lead > 0) pair.level.statement.budget.tick();
      const outerOrder = withLeadingKey(preferred, lead);
      const resultOrder = pair.resultOrder(outerOrder);
      const ordered = keysForOuterOrder(keys, outerOrder);
      const innerOrder = innerOrderFor(ordered, outerOrder);
      this.tryMerge(pair, outer, inner, resultOrder, ordered, outerOrder, innerOrder, false);
      if (wholeInner !== null)
        this.tryMerge(pair, pair.outer.partialPaths[0], wholeInner, resultOrder, ordered, outerOrder, innerOrder, true);
    }
  }

  /** Uses the order that an outer path has anyway, with the inner input sorted or found in order. */
  offerForOrderedOuter(
    pair: JoinPair,
    outer: Path,
    cheapestInner: Path,
    resultOrder: Ordering,
    isPartial: boolean,
  ): void {
    const keys = keysForOuterOrder(this.keys, outer.ordering);
    // `FULL JOIN ON true` has no key, and no other method can run it.
    if ((keys.length === 0 && pair.type !== 'full') || (pair.keepsInner && keys.length < this.keys.length)) return;
    const innerOrder = innerOrderFor(keys, outer.ordering);
    this.tryMerge(pair, outer, cheapestInner, resultOrder, keys, outer.ordering, innerOrder, isPartial);
    if (pair.role === 'unique-inner') return;

    // An inner path that is sorted by fewer keys is of interest only if it is cheaper than those tried before.
    const { paths } = pair.inner;
    let cheapest = satisfies(cheapestInner.ordering, innerOrder) ? cheapestInner : null;
    let fastest = cheapest;
    for (let length = innerOrder.length; length > 0; length = pair.keepsInner ? 0 : length - 1) {
      const prefix = prefixOf(innerOrder, length);
      const byTotal = bestPath(paths, compareTotal, prefix, Relids.EMPTY, isPartial);
      if (byTotal === null) continue;
      const usable = prefix === innerOrder ? keys : keysForInnerOrder(keys, prefix);
      if (cheapest === null || compareTotal(byTotal, cheapest) < 0) {
        this.tryMerge(pair, outer, byTotal, resultOrder, usable, outer.ordering, prefix, isPartial);
        cheapest = byTotal;
      }
      const byStartup = bestPath(paths, compareStartup, prefix, Relids.EMPTY, isPartial) as Path;
      if (fastest === null || compareStartup(byStartup, fastest) < 0) {
        if (byStartup !== cheapest)
          this.tryMerge(pair, outer, byStartup, resultOrder, usable, outer.ordering, prefix, isPartial);
        fastest = byStartup;
      }
    }
  }

  private tryMerge(
    pair: JoinPair,
    outer: Path,
    inner: Path,
    resultOrder: Ordering,
    keys: readonly JoinKey[],
    outerOrder: Ordering,
    innerOrder: Ordering,
    isPartial: boolean,
  ): void {
    const { cost, candidate } = this;
    const { level } = pair;
    const { settings } = level;
    const needs = outer.needs.union(inner.needs);
    if (isPartial ? !needs.isEmpty : !pair.mayNeed(needs)) return;

    const presorted = commonPrefix(outer.ordering, outerOrder);
    const sortsOuter = presorted < outerOrder.length;
    const sortsInner = !satisfies(inner.ordering, innerOrder);
    const isIncremental = sortsOuter && presorted > 0 && mergesAfterIncrementalSort(level);
    let outerCost: Cost = outer;
    if (isIncremental) outerCost = incrementalSortCostOf(level, outer, prefixOf(outerOrder, presorted));
    else if (sortsOuter) outerCost = outer.sorted ??= sortCost(level, outer);
    const innerCost = sortsInner ? (inner.sorted ??= sortCost(level, inner)) : inner;
    if (!isPartial && needs.isEmpty && outerCost.startup + innerCost.startup > candidate.ceiling(pair, resultOrder))
      return;
    const fullSorts = (sortsOuter && !isIncremental ? 1 : 0) + (sortsInner ? 1 : 0);
    const disabled =
      outer.disabled +
      inner.disabled +
      disabledCount(level, settings.enable_mergejoin) +
      disabledCount(level, settings.enable_sort) * fullSorts;
    cost.start(
      outer,
      outerCost,
      inner,
      innerCost,
      keys.length === 0 ? WHOLE_INPUTS : rangeRead(pair, keys[0], outerOrder[0]),
    );
    if (!candidate.beginIfPromising(pair, cost, disabled, resultOrder, needs, isPartial)) return;

    candidate.setInputs(pair, outer, inner, pair.clauses);
    const { clauses } = candidate;
    const innerRows = inner.rows <= 0 ? 1 : inner.rows;
    const pairs = pair.pairsPassing(keys, outer, inner);
    const neverRewinds = pair.firstMatch !== null && clauses.length === keys.length;
    const hasUniqueOuter = outer.kind === 'uniquify' || pair.isMadeDistinct(pair.outer);
    const mayMaterialize =
      settings.enable_material &&
      pair.mayUse(Method.materializedMerge) &&
      (settings.enable_mergejoin || !level.profile.tiesInnerNodesToJoinSwitch);
    const reread = neverRewinds || hasUniqueOuter ? 0 : Math.max(pairs - innerRows, 0);
    // A sort that spills can merge its last runs on the fly, but only if nothing asks it to back up.
    const materializeInner =
      !neverRewinds &&
      ((mayMaterialize && (!pair.mayUse(Method.plainMerge) || cost.gainsByMaterializing(settings, reread))) ||
        (sortsInner ? mayMaterialize && bytesOf(innerRows, inner.width) > workMemory(settings) : !canRewind(inner)));
    const method = materializeInner ? Method.materializedMerge : Method.plainMerge;
    if (settings.enable_mergejoin && !pair.allows(method, isPartial)) candidate.disable();
    const comparison = costOfKeys(level, keys);
    const all = pair.costOf(clauses);
    cost.startup += penaltyFor(level, settings.enable_mergejoin);
    cost.addMerging(settings, reread, materializeInner, comparison);
    finishJoin(
      cost,
      settings,
      pairs,
      all.startup - comparison.startup,
      all.perRow - comparison.perRow,
      candidate.rows,
      pair.joined.output.cost,
    );
    if (!candidate.displaceRivals(pair, cost)) return;
    const { type, innerUnique } = pair;
    const sortOuter = sortsOuter ? outerOrder : null;
    const sortInner = sortsInner ? innerOrder : null;
    candidate.keep(
      pair,
      'merge-join',
      { type, innerUnique, clauses, keys, sortOuter, sortInner, materializeInner },
      outer,
      inner,
    );
  }
}

/** An input whose unmatched rows are kept is read in full. */
function rangeRead({ type, level, keepsInner }: JoinPair, key: JoinKey, order: PathKey): MergeRange {
  if (type === 'full') return WHOLE_INPUTS;
  const range = rangeFor(level, key, order);
  if (type === 'left' || type === 'anti')
    return { outerStart: 0, outerEnd: 1, innerStart: range.innerStart, innerEnd: range.innerEnd };
  return keepsInner ? { outerStart: range.outerStart, outerEnd: range.outerEnd, innerStart: 0, innerEnd: 1 } : range;
}

function rangeFor(level: PlannerLevel, key: JoinKey, order: PathKey): MergeRange {
  const { ranges } = key;
  for (let i = 0; i < ranges.length; i++) if (ranges[i].order === order) return ranges[i].range;
  return estimateRange(level, key, order);
}

function estimateRange(level: PlannerLevel, { clause, ranges }: JoinKey, order: PathKey): MergeRange {
  const { family, descending, nullsFirst } = order;
  const { leftStart, leftEnd, rightStart, rightEnd } = mergeScanRange(
    level,
    clause.expr as OpExpr,
    family,
    descending,
    nullsFirst,
  );
  // The same estimate serves the join with its inputs swapped.
  const remember = (key: JoinKey | null, range: MergeRange): void =>
    void key?.ranges.push({
      order: (key.outerClass as EquivalenceClass).pathkey(family, descending, nullsFirst),
      range,
    });
  remember(clause.asKey(true), {
    outerStart: leftStart,
    outerEnd: leftEnd,
    innerStart: rightStart,
    innerEnd: rightEnd,
  });
  remember(clause.asKey(false), {
    outerStart: rightStart,
    outerEnd: rightEnd,
    innerStart: leftStart,
    innerEnd: leftEnd,
  });
  return ranges[ranges.length - 1].range;
}
