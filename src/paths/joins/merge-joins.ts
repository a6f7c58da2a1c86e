import { costOfClause } from '../../cost/expression.js';
import type { Cost } from '../../cost/model.js';
import { finishJoin } from '../../cost/nested-loop.js';
import { bytesOf, workMemory } from '../../cost/pages.js';
import { sortCost } from '../../cost/sort.js';
import { mergeScanRange } from '../../estimate/join-stats.js';
import type { ExprCost, JoinKey, MergeRange } from '../../jointree/clause.js';
import type { PathKey } from '../../jointree/equivalence-class.js';
import type { OpExpr } from '../../query/expr.js';
import { Relids } from '../../support/relids.js';
import type { Level } from '../level.js';
import { commonPrefix, satisfies } from '../ordering.js';
import { inputOf } from '../path.js';
import type { Ordering, Path } from '../path.js';
import { bestPath, cheapestParallelSafe, compareStartup, compareTotal } from '../rel.js';
import { incrementalSortCostOf } from '../steps.js';
import type { JoinPair } from './join-pair.js';
import { innerOrderFor, keysForInnerOrder, keysForOuterOrder, preferredOuterOrder } from './merge-orders.js';

const WHOLE_INPUTS: MergeRange = { outerStart: 0, outerEnd: 1, innerStart: 0, innerEnd: 1 };

export function costOfKeys(level: Level, keys: readonly JoinKey[]): ExprCost {
  if (keys.length === 1) return costOfClause(level, keys[0].clause);
  const costs = keys.map(({ clause }) => costOfClause(level, clause));
  return { startup: costs.reduce((sum, c) => sum + c.startup, 0), perRow: costs.reduce((sum, c) => sum + c.perRow, 0) };
}

/** Whether the executor can back up in the path's output, as it must when outer rows repeat a key. */
function canRewind(path: Path): boolean {
  if (path.kind === 'index-scan') return path.detail.index.index.method === 'btree';
  if (path.kind === 'append' || path.kind === 'merge-append') return path.detail.members.length === 1 && canRewind(path.detail.members[0]);
  if (path.kind === 'projection') return canRewind(inputOf(path));
  return path.kind === 'materialize' || path.kind === 'sort';
}

/** The merge joins of one pair. */
export class MergeJoins {
  private readonly keys: JoinKey[] = [];
  /** False if the join must keep unmatched inner rows and has a condition that is no key: merging cannot do that. */
  readonly isPossible: boolean;

  constructor(private readonly pair: JoinPair) {
    let allAreKeys = true;
    const isEnabled = pair.level.settings.enable_mergejoin || pair.type === 'full';
    for (const clause of isEnabled ? pair.clauses : []) {
      if (!pair.decidesMatch(clause)) continue;
      const key = clause.mergeFamilies.length > 0 ? pair.keyOf(clause) : null;
      // A side that equals a constant has no pathkey to be sorted by.
      if (key?.outerClass && key.innerClass && !key.outerClass.hasConstant && !key.innerClass.hasConstant) this.keys.push(key);
      else if (clause.expr.kind !== 'const') allAreKeys = false;
    }
    this.isPossible = pair.type !== 'right-semi' && (allAreKeys || !pair.keepsInner);
  }

  /** Sorts the cheapest path of both inputs. Each key gets a turn at leading, for the sake of later joins. */
  offerSortingBoth(): void {
    const { pair, keys } = this;
    if (keys.length === 0 || pair.outer.cheapest.needs.overlaps(pair.inner.relids) || pair.inner.cheapest.needs.overlaps(pair.outer.relids)) return;
    const outer = pair.cheapestOuter();
    const inner = pair.cheapestInner();
    const sharedInner = pair.allowsPartial && !pair.keepsInner ? this.innerForWorkers(inner) : null;
    const preferred = preferredOuterOrder(pair.level, pair.joined, keys);
    for (let lead = 0; lead < preferred.length; lead++) {
      const outerOrder = lead === 0 ? preferred : [preferred[lead], ...preferred.toSpliced(lead, 1)];
      const ordered = keysForOuterOrder(keys, outerOrder);
      const innerOrder = innerOrderFor(ordered, outerOrder);
      const resultOrder = pair.resultOrder(outerOrder);
      this.tryMerge(outer, inner, resultOrder, ordered, outerOrder, innerOrder, false);
      if (sharedInner) this.tryMerge(pair.outer.partialPaths[0], sharedInner, resultOrder, ordered, outerOrder, innerOrder, true);
    }
  }

  /** The inner path that each worker would run in full. */
  innerForWorkers(cheapest: Path | null): Path | null {
    if (cheapest?.parallelSafe) return cheapest;
    return this.pair.role === 'unique-inner' ? null : cheapestParallelSafe(this.pair.inner);
  }

  /** Uses the order that an outer path has anyway, with the inner input sorted or found in order. */
  offerForOrderedOuter(outer: Path, cheapestInner: Path, resultOrder: Ordering, isPartial: boolean): void {
    const { pair } = this;
    // `FULL JOIN ON true` has no key, and no other method can run it.
    if ((outer.ordering.length === 0 || this.keys.length === 0) && pair.type !== 'full') return;
    const keys = keysForOuterOrder(this.keys, outer.ordering);
    if ((keys.length === 0 && pair.type !== 'full') || (pair.keepsInner && keys.length < this.keys.length)) return;
    const innerOrder = innerOrderFor(keys, outer.ordering);
    this.tryMerge(outer, cheapestInner, resultOrder, keys, outer.ordering, innerOrder, isPartial);
    if (pair.role === 'unique-inner') return;

    // An inner path that is sorted by fewer keys is of interest only if it is cheaper than those tried before.
    let cheapest = satisfies(cheapestInner.ordering, innerOrder) ? cheapestInner : null;
    let fastest = cheapest;
    for (let length = innerOrder.length; length > 0; length--) {
      const prefix = length === innerOrder.length ? innerOrder : innerOrder.slice(0, length);
      const usable = length === innerOrder.length ? keys : keysForInnerOrder(keys, innerOrder, length);
      const byTotal = bestPath(pair.inner.paths, compareTotal, prefix, Relids.EMPTY, isPartial);
      if (byTotal !== null && (cheapest === null || compareTotal(byTotal, cheapest) < 0)) {
        this.tryMerge(outer, byTotal, resultOrder, usable, outer.ordering, prefix, isPartial);
        cheapest = byTotal;
      }
      const byStartup = byTotal && bestPath(pair.inner.paths, compareStartup, prefix, Relids.EMPTY, isPartial);
      if (byStartup !== null && (fastest === null || compareStartup(byStartup, fastest) < 0)) {
        if (byStartup !== cheapest) this.tryMerge(outer, byStartup, resultOrder, usable, outer.ordering, prefix, isPartial);
        fastest = byStartup;
      }
      if (pair.keepsInner) break;
    }
  }

  private tryMerge(
    outer: Path,
    inner: Path,
    resultOrder: Ordering,
    keys: readonly JoinKey[],
    outerOrder: Ordering,
    innerOrder: Ordering,
    isPartial: boolean,
  ): void {
    const { pair } = this;
    const { level } = pair;
    const { settings } = level;
    const needs = outer.needs.union(inner.needs);
    if (isPartial ? !needs.isEmpty : !pair.mayNeed(needs, outer, inner)) return;

    const presorted = outerOrder === outer.ordering ? outerOrder.length : commonPrefix(outer.ordering, outerOrder);
    const sortsOuter = presorted < outerOrder.length;
    const sortsInner = !satisfies(inner.ordering, innerOrder);
    const isIncremental = sortsOuter && presorted > 0 && settings.enable_incremental_sort;
    let outerCost: Cost = outer;
    if (isIncremental) outerCost = incrementalSortCostOf(level, outer, outerOrder.slice(0, presorted));
    else if (sortsOuter) outerCost = outer.sorted ??= sortCost(settings, outer);
    const innerCost = sortsInner ? (inner.sorted ??= sortCost(settings, inner)) : inner;
    const fullSorts = Number(sortsOuter && !isIncremental) + Number(sortsInner);
    const disabled = outer.disabled + inner.disabled + (settings.enable_mergejoin ? 0 : 1) + (settings.enable_sort ? 0 : fullSorts);
    const innerRows = inner.rows <= 0 ? 1 : inner.rows;
    const cost = pair.bench.merge;
    const range = keys.length === 0 ? WHOLE_INPUTS : this.rangeRead(keys[0], outerOrder[0]);
    cost.start(outerCost, outer.rows <= 0 ? 1 : outer.rows, innerCost, innerRows, range);
    if (!pair.consider(cost, disabled, resultOrder, needs, isPartial)) return;

    pair.setInputs(outer, inner, pair.detail, isPartial);
    const join = pair.candidateDetail;
    const pairs = pair.pairsPassing(keys, outer, inner);
    const neverRewinds = pair.firstMatch !== null && join.clauses.length === keys.length;
    const reread = neverRewinds || outer.kind === 'uniquify' ? 0 : Math.max(pairs - innerRows, 0);
    // A sort that spills can merge its last runs on the fly, but only if nothing asks it to back up.
    const materializeInner =
      !neverRewinds &&
      ((settings.enable_material && cost.gainsByMaterializing(settings, reread)) ||
        (sortsInner ? settings.enable_material && bytesOf(innerRows, inner.width) > workMemory(settings) : !canRewind(inner)));
    const comparison = costOfKeys(level, keys);
    const all = pair.costOf(join);
    cost.addMerging(settings, reread, materializeInner, comparison);
    finishJoin(cost, settings, pairs, all.startup - comparison.startup, all.perRow - comparison.perRow, pair.candidateRows, pair.joined.output.cost);
    if (!pair.admits(cost, isPartial)) return;
    const sortOuter = sortsOuter ? outerOrder : null;
    pair.keep('merge-join', { join, keys, sortOuter, sortInner: sortsInner ? innerOrder : null, materializeInner }, isPartial);
  }

  /** An input whose unmatched rows are kept is read in full. */
  private rangeRead(key: JoinKey, order: PathKey): MergeRange {
    const { type, level } = this.pair;
    if (type === 'full') return WHOLE_INPUTS;
    const range = key.ranges.get(order) ?? estimateRange(level, key, order);
    if (type === 'left' || type === 'anti') return { outerStart: 0, outerEnd: 1, innerStart: range.innerStart, innerEnd: range.innerEnd };
    return this.pair.keepsInner ? { outerStart: range.outerStart, outerEnd: range.outerEnd, innerStart: 0, innerEnd: 1 } : range;
  }
}

function estimateRange(level: Level, key: JoinKey, order: PathKey): MergeRange {
  const { clause } = key;
  const { leftStart, leftEnd, rightStart, rightEnd } = mergeScanRange(level, clause.expr as OpExpr, order.family, order.descending, order.nullsFirst);
  const range =
    key === clause.leftOuter
      ? { outerStart: leftStart, outerEnd: leftEnd, innerStart: rightStart, innerEnd: rightEnd }
      : { outerStart: rightStart, outerEnd: rightEnd, innerStart: leftStart, innerEnd: leftEnd };
  key.ranges.set(order, range);
  return range;
}
