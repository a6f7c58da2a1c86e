import { finishJoin, JoinCost } from '../../cost/join.js';
import { addEarlyStoppingScans, startNestedLoop } from '../../cost/nested-loop.js';
import { NO_CLAUSES, withClause, type Clause } from '../../jointree/clause.js';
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
    const outer = pair.outer.relids;
    const isIndependent = !cheapest.needs.overlaps(outer);
    this.innerCount = 0;
    this.mayAddNeeds = !cheapest.needs.isEmpty;
    if (pair.role === 'unique-inner') {
      if (isIndependent) this.nextInner(pair.cheapestInner(), pair.clauses).setPlain(settings, cheapest.needs);
      return;
    }
    for (let i = 0; i < candidates.length; i++) {
      const path = candidates[i];
      const stillNeeds = path.needs.minus(outer);
      if (!stillNeeds.isEmpty) {
        if (stillNeeds === path.needs && pair.sources.isEmpty) continue;
        this.mayAddNeeds = true;
      }
      const clauses = stillNeeds === path.needs ? pair.clauses : untested(pair.clauses, path);
      if (!stillNeeds.isEmpty || !this.isOutdone(path, clauses))
        this.nextInner(path, clauses).setPlain(settings, stillNeeds);
      const keys = cacheKeysFor(pair, path);
      if (keys !== null) this.nextInner(path, clauses).setMemoized(settings, stillNeeds, keys);
    }
    if (settings.enable_material && isIndependent && !storesItsRows(cheapest))
      this.nextInner(cheapest, pair.clauses).setMaterialized(settings);
  }

  offer(pair: JoinPair, outer: Path, ordering: Ordering, isPartial: boolean): void {
    const { inners, innerCount } = this;
    const isPlain = !isPartial && outer.parameterization === null;
    let ceiling = isPlain ? this.candidate.ceiling(pair, ordering) : Infinity;
    if (outer.total > ceiling && !this.mayAddNeeds) return;

    // Most loops are far too dear, beside the paths that are there or beside the best of these, as rough bounds show.
    const { settings } = pair.level;
    const { parallelSafe, wantsFastStart, output, rows } = pair.joined;
    const perPair = settings.cpu_tuple_cost + pair.clauseCost.perRow;
    const shared = outer.total + pair.clauseCost.startup + output.cost.startup + output.cost.perRow * rows;
    for (let i = 0; i < innerCount; i++) {
      const inner = inners[i];
      inner.expectCalls(settings, outer);
      if (
        !isPlain ||
        wantsFastStart ||
        !inner.stillNeeds.isEmpty ||
        inner.disabled > 0 ||
        parallelSafe !== inner.path.parallelSafe
      )
        continue;
      const most =
        CLEARLY_DEARER * (shared + inner.total + (outer.rows + 1) * (inner.rescanTotal + perPair * (inner.rows + 1)));
      if (most < ceiling) ceiling = most;
    }
    const rescans = outer.rows > 1 ? outer.rows - 1 : 0;
    const { firstMatch } = pair;
    const fullScans = firstMatch === null ? rescans : Math.max(outer.rows * (1 - firstMatch.matchedFraction) - 2, 0);
    for (let i = 0; i < innerCount; i++) {
      const inner = inners[i];
      if (isPartial && !inner.path.parallelSafe) continue;
      const mayLookUp = firstMatch !== null && !inner.isWrapped && inner.path.parameterization !== null;
      const firstScan = mayLookUp ? inner.startup : inner.total;
      const least =
        outer.total +
        firstScan +
        rescans * inner.rescanStartup +
        (mayLookUp ? 0 : fullScans * (inner.rescanTotal - inner.rescanStartup));
      if (least > ceiling && inner.stillNeeds.isEmpty) continue;
      if (this.tryWith(pair, outer, inner, ordering, isPartial) && isPlain)
        ceiling = Math.min(ceiling, this.candidate.ceiling(pair, ordering));
    }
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
    }
    startNestedLoop(cost, outer, inner, firstMatch !== null);
    const disabled = outer.disabled + inner.disabled + (settings.enable_nestloop ? 0 : 1);
    // Where only total cost and order count, the ceiling has done all that the lower bound could.
    if (needs.isEmpty && !pair.joined.parallelSafe && !pair.joined.wantsFastStart)
      candidate.begin(disabled, ordering, needs, false);
    else if (!candidate.mayPass(pair, cost, disabled, ordering, needs, isPartial)) return false;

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
    finishJoin(cost, settings, pairs, filter.startup, filter.perRow, candidate.rows, pair.joined.output.cost);
    if (!candidate.passes(pair, cost)) return false;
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

function isNoWorse(a: Path, b: Path): boolean {
  const isAsCheap = a.startup <= b.startup && a.total - a.startup <= b.total - b.startup;
  return isAsCheap && a.rows <= b.rows && a.disabled <= b.disabled && a.parallelSafe === b.parallelSafe;
}

/** The clauses that a parameterized inner path does not test itself. */
function untested(clauses: readonly Clause[], inner: Path): readonly Clause[] {
  let left = NO_CLAUSES;
  for (const clause of clauses) if (!enforces(inner, clause.serial)) left = withClause(left, clause);
  return left.length === clauses.length ? clauses : left;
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
