// In PostgreSQL: sort_inner_and_outer and generate_mergejoin_paths, in joinpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { finishJoin } from '../../cost/join.js';
import { MergeJoinCost } from '../../cost/merge-join.js';
import type { Cost } from '../../cost/model.js';
import { sortCost, sortSpills } from '../../cost/sort.js';
import { ANY_MERGE, Method } from '../../query/hints.js';
import { commonPrefix, prefixOf, satisfies } from '../ordering.js';
import { inputOf, type Ordering, type Path } from '../path.js';
import { cheapestParallelSafe, compareStartup, compareTotal } from '../rel.js';
import { incrementalSortCostOf } from '../steps.js';
import type { Candidate } from './candidate.js';
import type { JoinPair } from './join-pair.js';
import { type MergeOrder, mergesAfterIncrementalSort, preferredOuterOrder } from './merge-orders.js';
import { rangeRead } from './merge-ranges.js';

/** Whether the executor can back up in the path's output, as it must when outer rows repeat a key. */
export function canRewind(path: Path): boolean {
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
  private isEnabled = false;

  constructor(private readonly candidate: Candidate) {}

  /** False if the join must keep unmatched inner rows and has a condition that is no key: merging cannot do that. */
  prepare(pair: JoinPair): boolean {
    this.isEnabled = (pair.level.settings.enable_mergejoin && pair.mayUse(ANY_MERGE)) || pair.type === 'full';
    return pair.type !== 'right-semi' && !(pair.keepsInner && this.isEnabled && !pair.condition.mergesByAll);
  }

  /** Sorts the cheapest path of both inputs. Each key gets a turn at leading, for the sake of later joins. */
  offerSortingBoth(pair: JoinPair): void {
    const { mergeKeys, merges } = pair.condition;
    if (mergeKeys.length === 0 || !this.isEnabled || !pair.areIndependent) return;
    const { cheapestOuter: outer, cheapestInner: inner } = pair;
    const wholeInner = pair.allowsPartial && !pair.keepsInner ? innerForWorkers(pair, inner) : null;
    const preferred = preferredOuterOrder(pair.level, pair.joined, mergeKeys);
    for (let lead = 0; lead < preferred.length; lead++) {
      // The work grows with the cube of the number of keys.
      if (lead > 1) pair.level.statement.budget.tick();
      let order = merges.then(preferred[lead]);
      for (let i = 0; i < preferred.length; i++) if (i !== lead) order = order.then(preferred[i]);
      const resultOrder = pair.resultOrder(order.outer);
      this.tryMerge(pair, outer, inner, order, resultOrder, false);
      if (wholeInner !== null) this.tryMerge(pair, pair.outer.partialPaths[0], wholeInner, order, resultOrder, true);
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
    if (!this.isEnabled) return;
    const { mergeKeys, merges } = pair.condition;
    const order = merges.following(outer.ordering);
    const { length } = order.keys;
    // `FULL JOIN ON true` has no key, and no other method can run it.
    if ((length === 0 && pair.type !== 'full') || (pair.keepsInner && length < mergeKeys.length)) return;
    this.tryMerge(pair, outer, cheapestInner, order, resultOrder, isPartial);
    if (length > 0 && pair.role !== 'unique-inner')
      this.offerOrderedInners(pair, outer, cheapestInner, order, resultOrder, isPartial);
  }

  /** An inner path that is sorted by fewer keys is of interest only if it is cheaper than those tried before. */
  private offerOrderedInners(
    pair: JoinPair,
    outer: Path,
    cheapestInner: Path,
    byAll: MergeOrder,
    resultOrder: Ordering,
    isPartial: boolean,
  ): void {
    let cheapest = satisfies(cheapestInner.ordering, byAll.inner) ? cheapestInner : null;
    let fastest = cheapest;
    for (let order = byAll; ; order = order.withShorterInner) {
      let byTotal: Path | null = null;
      let byStartup: Path | null = null;
      for (const path of pair.inner.paths) {
        if (!satisfies(path.ordering, order.inner) || !path.needs.isEmpty || (isPartial && !path.parallelSafe))
          continue;
        if (byTotal === null || compareTotal(path, byTotal) < 0) byTotal = path;
        if (byStartup === null || compareStartup(path, byStartup) < 0) byStartup = path;
      }
      if (byTotal !== null && (cheapest === null || compareTotal(byTotal, cheapest) < 0)) {
        this.tryMerge(pair, outer, byTotal, order, resultOrder, isPartial);
        cheapest = byTotal;
      }
      if (byStartup !== null && (fastest === null || compareStartup(byStartup, fastest) < 0)) {
        if (byStartup !== cheapest) this.tryMerge(pair, outer, byStartup, order, resultOrder, isPartial);
        fastest = byStartup;
      }
      if (order.inner.length === 1 || pair.keepsInner) return;
    }
  }

  /** The first step of costing, at which most merges end. */
  private tryMerge(
    pair: JoinPair,
    outer: Path,
    inner: Path,
    order: MergeOrder,
    resultOrder: Ordering,
    isPartial: boolean,
  ): void {
    const { cost, candidate } = this;
    const { level } = pair;
    const needs = outer.needs.union(inner.needs);
    if (!needs.isEmpty && (isPartial || !pair.mayNeed(needs))) return;

    const presorted = commonPrefix(outer.ordering, order.outer);
    const sortsOuter = presorted < order.outer.length;
    const sortsInner = !satisfies(inner.ordering, order.inner);
    const isIncremental = sortsOuter && presorted > 0 && mergesAfterIncrementalSort(level);
    const ceiling = !isPartial && needs.isEmpty ? candidate.ceiling(pair, resultOrder) : Infinity;
    // A sort reads all of its input, which often settles the matter before the sort is costed.
    if ((sortsOuter && !isIncremental ? outer.total : 0) + (sortsInner ? inner.total : 0) > ceiling) return;
    let outerCost: Cost = outer;
    if (isIncremental) outerCost = incrementalSortCostOf(level, outer, prefixOf(order.outer, presorted));
    else if (sortsOuter) outerCost = outer.sorted ??= sortCost(level, outer);
    const innerCost = sortsInner ? (inner.sorted ??= sortCost(level, inner)) : inner;
    if (outerCost.startup + innerCost.startup > ceiling) return;
    cost.start(outer, outerCost, inner, innerCost, rangeRead(pair, order));
    if (cost.total > ceiling) return;

    const { enable_mergejoin, enable_sort } = level.settings;
    const fullSorts = (sortsOuter && !isIncremental ? 1 : 0) + (sortsInner ? 1 : 0);
    const disabled =
      outer.disabled +
      inner.disabled +
      disabledCount(level, enable_mergejoin) +
      disabledCount(level, enable_sort) * fullSorts;
    if (candidate.beginIfPromising(pair, cost, disabled, resultOrder, needs, isPartial))
      this.finishMerge(pair, outer, inner, order, sortsOuter, sortsInner, isPartial);
  }

  private finishMerge(
    pair: JoinPair,
    outer: Path,
    inner: Path,
    order: MergeOrder,
    sortsOuter: boolean,
    sortsInner: boolean,
    isPartial: boolean,
  ): void {
    const { cost, candidate } = this;
    const { level } = pair;
    const { settings } = level;
    const { keys, keyList } = order;
    const clauses = candidate.setInputs(pair, outer, inner, pair.condition.clauses);
    const innerRows = inner.rows <= 0 ? 1 : inner.rows;
    const pairs = pair.pairsPassing(keyList, outer, inner);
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
        (sortsInner ? mayMaterialize && sortSpills(settings, inner) : !canRewind(inner)));
    const method = materializeInner ? Method.materializedMerge : Method.plainMerge;
    if (settings.enable_mergejoin && !pair.allows(method, isPartial)) candidate.disable();
    const { comparison } = keyList;
    cost.startup += penaltyFor(level, settings.enable_mergejoin);
    cost.addMerging(settings, reread, materializeInner, comparison);
    finishJoin(cost, settings, pairs, pair.costOf(clauses), comparison, candidate.rows, pair.joined.output.cost);
    if (!candidate.displaceRivals(pair, cost)) return;
    const { type, innerUnique } = pair;
    const sortOuter = sortsOuter ? order.outer : null;
    const sortInner = sortsInner ? order.inner : null;
    candidate.keep(
      pair,
      'merge-join',
      { type, innerUnique, clauses, keys, sortOuter, sortInner, materializeInner },
      outer,
      inner,
    );
  }
}
