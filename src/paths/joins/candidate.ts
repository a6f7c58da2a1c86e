// In PostgreSQL: what try_nestloop_path, try_mergejoin_path and try_hashjoin_path share, in joinpath.c.
import type { JoinCost } from '../../cost/join.js';
import { parallelDivisor } from '../../cost/parallel.js';
import type { Clause } from '../../jointree/clause.js';
import { clampRows, UNSET } from '../../support/arithmetic.js';
import { internals, invariant } from '../../support/internals.js';
import { insertAt } from '../../support/lists.js';
import type { Relids } from '../../support/relids.js';
import { costCeiling, makePartialRoom, makeRoom, mayBeKept, mayBeKeptPartial, REJECTED } from '../pareto.js';
import type { PathDetails } from '../path-details.js';
import { type Ordering, type Path, PathNode } from '../path.js';
import { type Rel, scratchPath } from '../rel.js';
import type { JoinPair } from './join-pair.js';
import { clausesFromParameters, parameterizeJoin } from './parameterized-joins.js';

/** Keeps a quick bound, whose terms are added in another order than the real cost's, on the safe side. */
export const ROUNDING_MARGIN = 1 + 1e-9;

/** Where only total cost and order count, the ceiling has done all that the lower bound could. */
function isSettledByCeiling(joined: Rel, needs: Relids): boolean {
  return needs.isEmpty && !joined.parallelSafe && !joined.wantsFastStart && internals.takesShortcuts;
}

/** How far the join under consideration has come. It can be dropped at any stage but `placed`. */
type Stage = 'none' | 'begun' | 'has-inputs' | 'placed';

/**
 * The join under consideration. Most are dropped, so they all pass through this one object, and only one that the
 * Pareto filter admits is allocated as a path. The steps, whose order `advance` checks, are:
 *
 * 1. `beginIfPromising`, with the lower bound on its cost, once it has been held against the `ceiling`;
 * 2. `setInputs`, which gives the clauses and `rows` that its full cost depends on;
 * 3. `displaceRivals`, with that cost;
 * 4. `keep`, if it won a place.
 */
export class Candidate {
  /** What an unordered join may cost and still matter, given a join that is yet to be offered. */
  foreseen = Infinity;
  /** Has the shape of a path, as that is what the filter compares. */
  private readonly draft = scratchPath();
  /** The latest ceiling, which the next few candidates ask for too. It lapses when the paths may change. */
  private ceilingOrder: Ordering | null = null;
  private knownCeiling = UNSET;
  private isPartial = false;
  private position = REJECTED;
  private stage: Stage = 'none';

  get rows(): number {
    return this.draft.rows;
  }

  /** Must be called before the joins of another relation are offered. */
  reset(): void {
    this.foreseen = Infinity;
    this.ceilingOrder = null;
  }

  /** The total cost above which a whole join without parameters, in this order, need not be offered. */
  ceiling({ joined }: JoinPair, ordering: Ordering): number {
    if (!internals.takesShortcuts) return Infinity;
    if (ordering !== this.ceilingOrder) {
      this.ceilingOrder = ordering;
      this.knownCeiling = costCeiling(joined, ordering) * ROUNDING_MARGIN;
    }
    const known = this.knownCeiling;
    return ordering.length === 0 && this.foreseen < known ? this.foreseen : known;
  }

  /** Judges it by the lower bound on its cost. */
  beginIfPromising(
    { joined }: JoinPair,
    cost: JoinCost,
    disabled: number,
    ordering: Ordering,
    needs: Relids,
    isPartial: boolean,
  ): boolean {
    const isPromising = isPartial
      ? mayBeKeptPartial(joined, cost, disabled, ordering)
      : isSettledByCeiling(joined, needs) || mayBeKept(joined, cost, disabled, ordering, needs);
    if (!isPromising) return false;
    if (internals.checksInvariants) this.advance(['none', 'begun', 'has-inputs'], 'begun');
    const { draft } = this;
    draft.disabled = disabled;
    draft.ordering = ordering;
    draft.needs = needs;
    this.isPartial = isPartial;
    return true;
  }

  /** Returns what it must test: `clauses`, and those that its parameters bring. */
  setInputs(pair: JoinPair, outer: Path, inner: Path, clauses: readonly Clause[]): readonly Clause[] {
    if (internals.checksInvariants) this.advance(['begun'], 'has-inputs');
    const { draft } = this;
    const { joined } = pair;
    draft.parallelSafe = joined.parallelSafe && outer.parallelSafe && inner.parallelSafe;
    if (!draft.needs.isEmpty) return this.parameterize(pair, outer, inner, clauses);
    draft.parameterization = null;
    draft.rows = this.isPartial
      ? clampRows(joined.rows / parallelDivisor(pair.level.settings, outer.workers))
      : joined.rows;
    return clauses;
  }

  private parameterize(
    { level, joined, special }: JoinPair,
    outer: Path,
    inner: Path,
    own: readonly Clause[],
  ): readonly Clause[] {
    const { draft } = this;
    const clauses = [...clausesFromParameters(level, joined, outer, inner, draft.needs), ...own];
    draft.parameterization = parameterizeJoin(level, joined, outer, inner, draft.needs, special, clauses);
    draft.rows = draft.parameterization.rows;
    return clauses;
  }

  /** For a join whose full cost shows it to be of a kind that guidance forbids. */
  disable(): void {
    this.draft.disabled++;
  }

  /** Removes the paths that it beats at its full cost. Returns whether it has won a place, which `keep` must then fill. */
  displaceRivals({ joined }: JoinPair, cost: JoinCost): boolean {
    const { draft } = this;
    this.ceilingOrder = null;
    draft.startup = cost.startup;
    draft.total = cost.total;
    this.position = this.isPartial ? makePartialRoom(joined, draft) : makeRoom(joined, draft);
    const isPlaced = this.position !== REJECTED;
    if (internals.checksInvariants) this.advance(['has-inputs'], isPlaced ? 'placed' : 'none');
    return isPlaced;
  }

  keep<Kind extends 'nested-loop' | 'merge-join' | 'hash-join'>(
    { joined }: JoinPair,
    kind: Kind,
    detail: PathDetails[Kind],
    outer: Path,
    inner: Path,
  ): PathNode<Kind> {
    if (internals.checksInvariants) this.advance(['placed'], 'none');
    const { draft } = this;
    const path = new PathNode(kind, joined, detail, draft.startup, draft.total, draft.rows);
    path.ordering = draft.ordering;
    path.disabled = draft.disabled;
    path.parallelSafe = draft.parallelSafe;
    path.input = outer;
    path.inner = inner;
    path.workers = outer.workers;
    path.parameterize(draft.parameterization);
    insertAt(this.isPartial ? joined.partialPaths : joined.paths, this.position, path as Path);
    return path;
  }

  private advance(from: readonly Stage[], to: Stage): void {
    invariant(from.includes(this.stage), 'a candidate takes its steps in order');
    this.stage = to;
  }
}
