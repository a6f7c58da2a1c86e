// In PostgreSQL: the nested loops of match_unsorted_outer, in joinpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { finishJoin, JoinCost } from '../../cost/join.js';
import { addEarlyStoppingScans, startNestedLoop } from '../../cost/nested-loop.js';
import { type Clause, NO_CLAUSES, withClause } from '../../jointree/clause.js';
import { Method } from '../../query/hints.js';
import { internals } from '../../support/internals.js';
import { splitsPlaceholder } from '../join-legality.js';
import { canBeDrivenByChild } from '../partitionwise/driven-paths.js';
import type { Ordering, Path } from '../path.js';
import { isEnforcedBy } from '../scans/index-matching.js';
import { movesInto } from '../scans/parameters.js';
import type { Candidate } from './candidate.js';
import type { JoinPair } from './join-pair.js';
import { LoopInner, storesItsRows } from './loop-inner.js';
import { cacheKeysFor } from './memoize.js';
import { enforces } from './parameterized-joins.js';

/** A loop that costs this many times as much as another of the same outer path cannot even decide a 1% tie. */
const CLEARLY_DEARER = 1.1;

/**
 * Of the outer rows without a match, those that may not pay for a full rescan: one pays for the first scan instead, and
 * one can be lost when their number is rounded.
 */
const UNMATCHED_ROWS_EXEMPT = 2;

/** Offers nested loops: `prepare` for a pair, then `offer` for each of its outer paths. */
export class NestedLoops {
  private readonly cost = new JoinCost();
  private readonly inners: LoopInner[] = [];
  private innerCount = 0;
  /** Whether some inner path takes parameters from beyond the outer input. */
  mayAddNeeds = false;

  constructor(private readonly candidate: Candidate) {}

  prepare(pair: JoinPair): void {
    const { settings } = pair.level;
    const { candidates, cheapest } = pair.inner;
    const outer = pair.outer.topRelids;
    const isIndependent = !cheapest.needs.overlaps(outer);
    this.innerCount = 0;
    this.mayAddNeeds = !cheapest.needs.isEmpty;
    if (pair.role === 'unique-inner') {
      if (isIndependent) this.nextInner(pair.cheapestInner(), pair.clauses).setPlain(settings, cheapest.needs);
      return;
    }
    for (let i = 0; i < candidates.length; i++) {
      const path = candidates[i];
      if (pair.outer.isChild && !canBeDrivenByChild(path, outer)) continue;
      const stillNeeds = path.needs.minus(outer);
      if (!stillNeeds.isEmpty) {
        // The join would have to take all of the path's parameters, and no such join is wanted.
        if (stillNeeds === path.needs && pair.sources.isEmpty && internals.takesShortcuts) continue;
        this.mayAddNeeds = true;
      }
      const clauses = stillNeeds === path.needs ? pair.clauses : untested(pair, path);
      if (!stillNeeds.isEmpty || !internals.takesShortcuts || !this.isOutdone(path, clauses))
        this.nextInner(path, clauses).setPlain(settings, stillNeeds);
      const keys = cacheKeysFor(pair, path);
      if (keys !== null) this.nextInner(path, clauses).setMemoized(settings, stillNeeds, keys);
    }
    const mayMaterialize = settings.enable_material && pair.mayUse(Method.materializedLoop);
    if (mayMaterialize && pair.mayWrapInner && isIndependent && !storesItsRows(cheapest))
      this.nextInner(cheapest, pair.clauses).setMaterialized(settings);
  }

  /** Most loops are far too dear, beside the paths that are there or beside the best of these, as rough bounds show. */
  offer(pair: JoinPair, outer: Path, ordering: Ordering, isPartial: boolean): void {
    const { inners, innerCount } = this;
    const hasCeiling = !isPartial && outer.parameterization === null && internals.takesShortcuts;
    let ceiling = hasCeiling ? this.candidate.ceiling(pair, ordering) : Infinity;
    if (outer.total > ceiling && !this.mayAddNeeds) return;

    for (let i = 0; i < innerCount; i++) inners[i].expectCalls(pair.level, outer);
    if (hasCeiling && !pair.joined.wantsFastStart)
      ceiling = Math.min(ceiling, CLEARLY_DEARER * this.costOfBestAtMost(pair, outer));
    for (let i = 0; i < innerCount; i++) {
      const inner = inners[i];
      if (isPartial ? !mayRunInWorker(pair, inner) : inner.isMaterialized && !pair.mayUse(Method.serial)) continue;
      if (inner.stillNeeds.isEmpty && costAtLeast(pair, outer, inner) > ceiling) continue;
      if (this.tryWith(pair, outer, inner, ordering, isPartial) && hasCeiling)
        ceiling = Math.min(ceiling, this.candidate.ceiling(pair, ordering));
    }
  }

  /** An upper bound for the cheapest loop over `outer` that loses to no other in any respect but cost. */
  private costOfBestAtMost({ level, joined, clauseCost, forbidden }: JoinPair, outer: Path): number {
    if (forbidden !== 0) return Infinity;
    const { parallelSafe, output, rows } = joined;
    const perPair = level.settings.cpu_tuple_cost + clauseCost.perRow;
    let best = Infinity;
    for (let i = 0; i < this.innerCount; i++) {
      const inner = this.inners[i];
      if (!inner.stillNeeds.isEmpty || inner.disabled > 0 || parallelSafe !== inner.path.parallelSafe) continue;
      // One more row on each side covers the formula's rounding, and its taking no rows for one.
      const most = inner.total + (outer.rows + 1) * (inner.rescanTotal + perPair * (inner.rows + 1));
      if (most < best) best = most;
    }
    const penalty = penaltyFor(level, level.settings.enable_nestloop);
    return best + penalty + outer.total + clauseCost.startup + output.cost.startup + output.cost.perRow * rows;
  }

  private nextInner(path: Path, clauses: readonly Clause[]): LoopInner {
    if (this.innerCount === this.inners.length) this.inners.push(new LoopInner(path));
    const inner = this.inners[this.innerCount++];
    inner.reset(path, clauses);
    return inner;
  }

  /** One index is often driven by each of several equal columns. An earlier choice that is no worse in any way wins. */
  private isOutdone(path: Path, clauses: readonly Clause[]): boolean {
    for (let i = 0; i < this.innerCount && clauses.length > 0; i++) {
      const earlier = this.inners[i];
      const isAlike =
        !earlier.isWrapped &&
        earlier.stillNeeds.isEmpty &&
        earlier.clauses === clauses &&
        earlier.path.kind === path.kind;
      if (isAlike && path.kind === 'index-scan' && isNoWorse(earlier.path, path)) return true;
    }
    return false;
  }

  /** Returns whether the join was kept. */
  private tryWith(pair: JoinPair, outer: Path, inner: LoopInner, ordering: Ordering, isPartial: boolean): boolean {
    const { cost, candidate } = this;
    const { firstMatch } = pair;
    const { settings } = pair.level;
    const { path, stillNeeds } = inner;
    const needs = outer.needs.union(stillNeeds);
    if (!needs.isEmpty) {
      // A fact table's index may want keys from several dimensions, which then come from a stack of nested loops.
      const isStarJoin = !stillNeeds.isEmpty && stillNeeds !== path.needs && !pair.isCircular(needs);
      if (isPartial || !(isStarJoin || pair.mayNeed(needs))) return false;
      if (splitsPlaceholder(pair.level, pair.outer.topRelids, path.needs)) return false;
    }
    startNestedLoop(cost, outer, inner, firstMatch !== null);
    const isEnabled = settings.enable_nestloop && pair.allows(inner.isWrapped ? 0 : Method.plainLoop, isPartial);
    const disabled = outer.disabled + inner.disabled + disabledCount(pair.level, isEnabled);
    // Where only total cost and order count, the ceiling has done all that the lower bound could.
    if (needs.isEmpty && !pair.joined.parallelSafe && !pair.joined.wantsFastStart && internals.takesShortcuts)
      candidate.begin(disabled, ordering, needs, false);
    else if (!candidate.beginIfPromising(pair, cost, disabled, ordering, needs, isPartial)) return false;

    candidate.setInputs(pair, outer, path, inner.clauses);
    const { clauses } = candidate;
    const pairs =
      firstMatch === null
        ? (outer.rows <= 0 ? 1 : outer.rows) * (inner.rows <= 0 ? 1 : inner.rows)
        : addEarlyStoppingScans(
            cost,
            outer,
            inner,
            firstMatch,
            clauses.length === 0 && !inner.isWrapped && isIndexLookUp(pair, path),
          );
    const filter = pair.costOf(clauses);
    cost.startup += penaltyFor(pair.level, settings.enable_nestloop);
    finishJoin(cost, settings, pairs, filter.startup, filter.perRow, candidate.rows, pair.joined.output.cost);
    if (!candidate.displaceRivals(pair, cost)) return false;
    candidate.keep(
      pair,
      'nested-loop',
      { type: pair.type, innerUnique: pair.innerUnique, clauses },
      outer,
      inner.build(),
    );
    return true;
  }
}

function mayRunInWorker({ level }: JoinPair, inner: LoopInner): boolean {
  return inner.path.parallelSafe && (level.profile.materializesInParallelLoops || !inner.isMaterialized);
}

/** A lower bound, from running the inputs alone. */
function costAtLeast({ firstMatch }: JoinPair, outer: Path, inner: LoopInner): number {
  const rescans = Math.max(outer.rows - 1, 0);
  const starts = outer.total + rescans * inner.rescanStartup;
  // An index look-up may end at once, with a match or without.
  if (firstMatch !== null && !inner.isWrapped && inner.path.parameterization !== null) return starts + inner.startup;
  const fullRescans =
    firstMatch === null ? rescans : Math.max(outer.rows * (1 - firstMatch.matchedFraction) - UNMATCHED_ROWS_EXEMPT, 0);
  return starts + inner.total + fullRescans * (inner.rescanTotal - inner.rescanStartup);
}

function isNoWorse(a: Path, b: Path): boolean {
  const isAsCheap = a.startup <= b.startup && a.total - a.startup <= b.total - b.startup;
  return isAsCheap && a.rows <= b.rows && a.disabled <= b.disabled && a.parallelSafe === b.parallelSafe;
}

/** The clauses that a parameterized inner path does not test itself. */
function untested({ clauses, level }: JoinPair, inner: Path): readonly Clause[] {
  if (!level.profile.tracksNulledColumns) return unmovable(clauses, inner);
  let left = NO_CLAUSES;
  for (const clause of clauses) if (!enforces(inner, clause.serial)) left = withClause(left, clause);
  return left.length === clauses.length ? clauses : left;
}

/** The same without a record of what it tests: those that it could not have. */
function unmovable(clauses: readonly Clause[], inner: Path): readonly Clause[] {
  const { topRelids } = inner.rel;
  const available = topRelids.union(inner.rel.relids).union(inner.needs);
  const isTested = (clause: Clause): boolean =>
    enforces(inner, clause.serial) || (clause.derivedFrom !== null && movesInto(clause, inner.rel.relids, available));
  return clauses.filter((clause) => !isTested(clause));
}

/** Whether the inner path tests all of the join's clauses as index conditions. */
function isIndexLookUp({ joined }: JoinPair, inner: Path): boolean {
  const scan = inner.kind === 'bitmap-scan' ? inner.detail.bitmap : inner;
  if (scan.kind !== 'index-scan' || inner.parameterization === null) return false;
  let found = false;
  for (const clause of inner.parameterization.clauses) {
    if (!movesInto(clause, inner.rel.relids, joined.relids)) continue;
    if (!isEnforcedBy(clause, scan.detail.clauses)) return false;
    found = true;
  }
  return found;
}
