// In PostgreSQL: the nested loops of match_unsorted_outer, in joinpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { costOfClauses } from '../../cost/expression.js';
import { JoinCost } from '../../cost/join.js';
import { costOfTestingAllPairs, finishNestedLoop, startInnerScans, startNestedLoop } from '../../cost/nested-loop.js';
import type { ExprCost } from '../../jointree/clause.js';
import { Method } from '../../query/hints.js';
import { UNSET } from '../../support/arithmetic.js';
import { internals } from '../../support/internals.js';
import { emptyList } from '../../support/plain-loops.js';
import type { Relids } from '../../support/relids.js';
import { splitsPlaceholder } from '../join-legality.js';
import { canBeDrivenByChild } from '../partitionwise/driven-paths.js';
import type { Ordering, Path } from '../path.js';
import type { Candidate } from './candidate.js';
import type { JoinPair } from './join-pair.js';
import {
  type LoopInner,
  loopInnersOf,
  materializedInner,
  mayMaterialize,
  memoizedInner,
  plainInner,
} from './loop-inner.js';
import { type CacheKeys, mayMemoize } from './memoize.js';

/** A loop that costs this many times as much as another of the same outer path cannot even decide a 1% tie. */
const CLEARLY_DEARER = 1.1;

/** Offers nested loops: `prepare` for a pair, then `offer` for each of its outer paths. */
export class NestedLoops {
  private readonly cost = new JoinCost();
  private readonly inners = emptyList<LoopInner>();
  /** Negative until the pair's choices of inner input have been listed. */
  private innerCount = 0;
  /** The outer rows that the surcharges hold for. */
  private pricedRows = UNSET;
  /** The least surcharge, and the least of a choice that is not disabled. */
  private least = UNSET;
  private best = UNSET;
  /** Whether some inner path takes parameters from beyond the outer input. */
  mayAddNeeds = false;

  constructor(private readonly candidate: Candidate) {}

  prepare(pair: JoinPair): void {
    const { candidates, cheapest } = pair.inner;
    this.pricedRows = UNSET;
    this.innerCount = -1;
    this.mayAddNeeds = !cheapest.needs.isEmpty;
    // Without an index to drive, nearly all loops are ruled out before they need the list.
    if (candidates.length > 1 || this.mayAddNeeds || pair.firstMatch !== null) this.listInners(pair);
  }

  /** Most loops are far too dear, beside the paths that are there or beside the best of these, and are passed over. */
  offer(pair: JoinPair, outer: Path, ordering: Ordering, isPartial: boolean): void {
    const hasCeiling = !isPartial && outer.parameterization === null && internals.takesShortcuts;
    let ceiling = hasCeiling ? this.candidate.ceiling(pair, ordering) : Infinity;
    if (this.innerCount < 0) {
      const least = costOfTestingAllPairs(pair.level.settings, outer, pair.cheapestInner, pair.condition.cost);
      if (outer.total + least > ceiling) return;
      this.listInners(pair);
    }
    if (outer.total > ceiling && !this.mayAddNeeds) return;
    if (outer.rows !== this.pricedRows) this.price(pair, outer);
    if (outer.total + this.least > ceiling && !this.mayAddNeeds) return;
    const comparesByCost = hasCeiling && this.differOnlyInCost(pair, outer);
    const limit = comparesByCost && !pair.joined.wantsFastStart ? CLEARLY_DEARER * (outer.total + this.best) : Infinity;

    const { inners, innerCount } = this;
    const { paths } = pair.joined;
    // A loop that has been tried, and since which the relation's paths have not changed.
    let rival: LoopInner | null = null;
    for (let i = 0; i < innerCount; i++) {
      const inner = inners[i];
      const isBounded = inner.stillNeeds.isEmpty;
      const total = outer.total + inner.surcharge;
      if (isBounded && (total > ceiling || total > limit || (rival !== null && isNoWorse(rival, inner)))) continue;
      if (isPartial ? !mayRunInWorker(pair, inner) : inner.isMaterialized && !pair.mayUse(Method.serial)) continue;
      const before = paths.length;
      const isKept = this.tryWith(pair, outer, inner, ordering, isPartial);
      const hasChanged = isKept || paths.length !== before;
      if (hasChanged || rival === null) rival = comparesByCost && isBounded ? inner : null;
      // It may also rise, since a path that starts sooner displaces one that is up to 1% cheaper.
      if (hasChanged && hasCeiling) ceiling = this.candidate.ceiling(pair, ordering);
    }
  }

  /**
   * Whether one loop over `outer` can stand in for a dearer one. The server's first test ignores parallel safety, so
   * beside an unsafe path it may drop the cheaper of two safe loops and keep the other.
   */
  private differOnlyInCost({ joined, forbidden }: JoinPair, outer: Path): boolean {
    if (forbidden !== 0) return false;
    if (!joined.parallelSafe || !outer.parallelSafe) return true;
    for (let i = 0; i < this.innerCount; i++) if (!this.inners[i].path.parallelSafe) return false;
    for (const path of joined.paths) if (!path.parallelSafe) return false;
    return true;
  }

  private listInners(pair: JoinPair): void {
    const { candidates, cheapest } = pair.inner;
    const outer = pair.outer.topRelids;
    const isIndependent = !cheapest.needs.overlaps(outer);
    this.innerCount = 0;
    if (pair.role === 'unique-inner') {
      if (isIndependent) this.add(plainInner(pair, pair.cheapestInner, pair.cheapestInner.needs));
      return;
    }
    const known = loopInnersOf(pair);
    const mayCache = mayMemoize(pair);
    for (let i = 0; i < candidates.length; i++) {
      const path = candidates[i];
      const stillNeeds = path.needs.minus(outer);
      // The join would have to take all of the path's parameters, and no such join is wanted.
      if (stillNeeds === path.needs && !stillNeeds.isEmpty && pair.sources.isEmpty && internals.takesShortcuts)
        continue;
      if (pair.outer.isChild && !canBeDrivenByChild(path, outer)) continue;
      this.mayAddNeeds ||= !stillNeeds.isEmpty;
      const plain = stillNeeds.isEmpty
        ? (known.plain[i] ??= plainInner(pair, path, stillNeeds))
        : plainInner(pair, path, stillNeeds);
      this.add(plain);
      if (!mayCache) continue;
      if (plain.memoized === undefined) plain.memoized = memoizedInner(pair, plain);
      if (plain.memoized !== null && (plain.memoized.keys as CacheKeys).sources.isSubsetOf(outer))
        this.add(plain.memoized);
    }
    if (isIndependent && mayMaterialize(pair)) this.add((known.materialized ??= materializedInner(pair, cheapest)));
  }

  private add(inner: LoopInner): void {
    this.inners[this.innerCount++] = inner;
  }

  /** What a loop adds depends on the outer path's rows alone, which are the same for most paths of a relation. */
  private price(pair: JoinPair, outer: Path): void {
    const { cost, inners, innerCount } = this;
    let least = Infinity;
    let best = Infinity;
    for (let i = 0; i < innerCount; i++) {
      const inner = inners[i];
      inner.expectCalls(pair.level, outer);
      if (!inner.stillNeeds.isEmpty) continue;
      startInnerScans(cost, outer, inner, pair.firstMatch !== null);
      this.finishCost(pair, outer, inner, inner.clauseCost, inner.isLookUp, pair.joined.rows);
      const surcharge = (inner.surcharge = cost.total);
      if (surcharge < least) least = surcharge;
      if (surcharge < best && inner.path.disabled === 0) best = surcharge;
    }
    this.pricedRows = outer.rows;
    this.least = least;
    this.best = best;
  }

  /** Returns whether the join was kept. */
  private tryWith(pair: JoinPair, outer: Path, inner: LoopInner, ordering: Ordering, isPartial: boolean): boolean {
    const { cost, candidate } = this;
    const { level, type, innerUnique } = pair;
    const needs = outer.needs.union(inner.stillNeeds);
    if (!needs.isEmpty && (isPartial || !mayTake(pair, inner, needs))) return false;
    startNestedLoop(cost, outer, inner, pair.firstMatch !== null);
    const isEnabled = level.settings.enable_nestloop && pair.allows(inner.isWrapped ? 0 : Method.plainLoop, isPartial);
    const disabled = outer.disabled + inner.path.disabled + disabledCount(level, isEnabled);
    if (!candidate.beginIfPromising(pair, cost, disabled, ordering, needs, isPartial)) return false;

    const clauses = candidate.setInputs(pair, outer, inner.path, inner.clauses);
    const filter = clauses === inner.clauses ? inner.clauseCost : costOfClauses(level, clauses);
    this.finishCost(pair, outer, inner, filter, inner.isLookUp && clauses.length === 0, candidate.rows);
    if (!candidate.displaceRivals(pair, cost)) return false;
    candidate.keep(pair, 'nested-loop', { type, innerUnique, clauses }, outer, inner.build());
    return true;
  }

  private finishCost(
    pair: JoinPair,
    outer: Path,
    inner: LoopInner,
    filter: ExprCost,
    isLookUp: boolean,
    rows: number,
  ): void {
    const { cost } = this;
    const { level, firstMatch } = pair;
    cost.startup += penaltyFor(level, level.settings.enable_nestloop);
    finishNestedLoop(cost, level.settings, outer, inner, firstMatch, isLookUp, filter, rows, pair.joined.output.cost);
  }
}

/** Whether a loop that takes these parameters is worth building. */
function mayTake(pair: JoinPair, { path, stillNeeds }: LoopInner, needs: Relids): boolean {
  // A fact table's index may want keys from several dimensions, which then come from a stack of nested loops.
  const isStarJoin = !stillNeeds.isEmpty && stillNeeds !== path.needs && !pair.isCircular(needs);
  return (isStarJoin || pair.mayNeed(needs)) && !splitsPlaceholder(pair.level, pair.outer.topRelids, path.needs);
}

function mayRunInWorker({ level }: JoinPair, inner: LoopInner): boolean {
  return inner.path.parallelSafe && (level.profile.materializesInParallelLoops || !inner.isMaterialized);
}

/** Whatever rejects a loop over `a` then rejects one over `b` too, and so does that loop itself. */
function isNoWorse(a: LoopInner, b: LoopInner): boolean {
  if (a.surcharge > b.surcharge || a.startup + a.clauseCost.startup > b.startup + b.clauseCost.startup) return false;
  return a.path.disabled <= b.path.disabled;
}
