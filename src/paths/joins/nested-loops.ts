import { JoinCost } from '../../cost/model.js';
import { addEarlyStoppingScans, finishJoin, startNestedLoop } from '../../cost/nested-loop.js';
import { NO_CLAUSES, withClause } from '../../jointree/clause.js';
import type { Clause } from '../../jointree/clause.js';
import type { Ordering, Path } from '../path.js';
import { isEnforcedBy } from '../scans/index-matching.js';
import { movesInto } from '../scans/parameters.js';
import type { Candidate } from './candidate.js';
import type { JoinPair } from './join-pair.js';
import { LoopInner, storesItsRows } from './loop-inner.js';
import { cacheKeysFor } from './memoize.js';
import { enforces } from './parameterized-joins.js';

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
      if (isIndependent) this.nextInner(cheapest).setPlain(settings, pair.cheapestInner(), cheapest.needs);
      return;
    }
    for (let i = 0; i < candidates.length; i++) {
      const path = candidates[i];
      const stillNeeds = path.needs.minus(outer);
      if (!stillNeeds.isEmpty) {
        if (stillNeeds === path.needs && pair.sources.isEmpty) continue;
        this.mayAddNeeds = true;
      }
      this.nextInner(path).setPlain(settings, path, stillNeeds);
      const keys = cacheKeysFor(pair, path);
      if (keys !== null) this.nextInner(path).setMemoized(settings, path, stillNeeds, keys);
    }
    if (settings.enable_material && isIndependent && !storesItsRows(cheapest))
      this.nextInner(cheapest).setMaterialized(settings, cheapest);
  }

  offer(pair: JoinPair, outer: Path, ordering: Ordering, isPartial: boolean): void {
    const { firstMatch } = pair;
    const isPlain = !isPartial && outer.parameterization === null;
    let ceiling = isPlain ? this.candidate.ceiling(pair, ordering) : Infinity;
    if (outer.total > ceiling && !this.mayAddNeeds) return;
    const rescans = outer.rows > 1 ? outer.rows - 1 : 0;
    const fullScans = firstMatch === null ? rescans : Math.max(outer.rows * (1 - firstMatch.matchedFraction) - 2, 0);
    for (let i = 0; i < this.innerCount; i++) {
      const inner = this.inners[i];
      if (isPartial && !inner.path.parallelSafe) continue;
      inner.expectCalls(pair.level.settings, outer);
      // Most loops are far too dear, and this shows it in a few operations.
      const mayLookUp = firstMatch !== null && !inner.isWrapped && inner.path.parameterization !== null;
      const least =
        outer.total +
        inner.startup +
        rescans * inner.rescanStartup +
        (mayLookUp ? 0 : fullScans * (inner.rescanTotal - inner.rescanStartup));
      if (least > ceiling && inner.stillNeeds.isEmpty) continue;
      if (this.tryWith(pair, outer, inner, ordering, isPartial) && isPlain)
        ceiling = this.candidate.ceiling(pair, ordering);
    }
  }

  private nextInner(path: Path): LoopInner {
    if (this.innerCount === this.inners.length) this.inners.push(new LoopInner(path));
    return this.inners[this.innerCount++];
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

    inner.clauses ??= stillNeeds === path.needs ? pair.clauses : untested(pair.clauses, path);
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

/** The clauses that a parameterized inner path does not test itself. */
function untested(clauses: readonly Clause[], inner: Path): readonly Clause[] {
  let left = NO_CLAUSES;
  for (const clause of clauses) if (!enforces(inner, clause.serial)) left = withClause(left, clause);
  return left;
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
