// In PostgreSQL: what try_nestloop_path, try_mergejoin_path and try_hashjoin_path share, in joinpath.c.
import type { JoinCost } from '../../cost/join.js';
import { parallelDivisor } from '../../cost/parallel.js';
import type { Clause } from '../../jointree/clause.js';
import { clampRows, UNSET } from '../../support/arithmetic.js';
import { internals, invariant } from '../../support/internals.js';
import { insertAt } from '../../support/lists.js';
import { Relids } from '../../support/relids.js';
import { REJECTED, costCeiling, makePartialRoom, makeRoom, mayBeKept, mayBeKeptPartial } from '../pareto.js';
import { PathNode, type Ordering, type Path } from '../path.js';
import type { PathDetails } from '../path-details.js';
import { Rel } from '../rel.js';
import type { JoinPair } from './join-pair.js';
import { clausesFromParameters, parameterizeJoin } from './parameterized-joins.js';

/** Keeps a quick bound, whose terms are added in another order than the real cost's, on the safe side. */
const ROUNDING_MARGIN = 1 + 1e-9;

/** How far the join under consideration has come. It can be dropped at any stage but `placed`. */
type Stage = 'none' | 'begun' | 'has-inputs' | 'placed';

/**
 * The join under consideration. Most are dropped, so they all pass through this one object, and only one that the
 * Pareto filter admits is allocated as a path. The steps, whose order `advance` checks, are:
 *
 * 1. `beginIfPromising` or `begin`, with the lower bound on its cost;
 * 2. `setInputs`, which gives the `clauses` and `rows` that its full cost depends on;
 * 3. `displaceRivals`, with that cost;
 * 4. `keep`, if it won a place.
 */
export class Candidate {
  /** What it tests, once it has its inputs. */
  clauses: readonly Clause[] = [];
  /** What an unordered join may cost and still matter, given a join that is yet to be offered. */
  foreseen = Infinity;
  /** Has the shape of a path, as that is what the filter compares. */
  private readonly draft = new PathNode('scan', new Rel(Relids.EMPTY, false), null, UNSET, UNSET, UNSET);
  private isPartial = false;
  private position = REJECTED;
  private stage: Stage = 'none';

  get rows(): number {
    return this.draft.rows;
  }

  /** The total cost above which a whole join without parameters, in this order, need not be offered. */
  ceiling({ joined }: JoinPair, ordering: Ordering): number {
    if (!internals.takesShortcuts) return Infinity;
    const known = costCeiling(joined, ordering) * ROUNDING_MARGIN;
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
    if (cost.total > this.foreseen && ordering.length === 0 && needs.isEmpty) return false;
    const isPromising = isPartial
      ? mayBeKeptPartial(joined, cost, disabled, ordering)
      : mayBeKept(joined, cost, disabled, ordering, needs);
    if (isPromising) this.begin(disabled, ordering, needs, isPartial);
    return isPromising;
  }

  /** For a join that has already been held against the `ceiling`. */
  begin(disabled: number, ordering: Ordering, needs: Relids, isPartial: boolean): void {
    if (internals.checksInvariants) this.advance(['none', 'begun', 'has-inputs'], 'begun');
    const { draft } = this;
    draft.disabled = disabled;
    draft.ordering = ordering;
    draft.needs = needs;
    this.isPartial = isPartial;
  }

  setInputs({ level, joined, special }: JoinPair, outer: Path, inner: Path, clauses: readonly Clause[]): void {
    if (internals.checksInvariants) this.advance(['begun'], 'has-inputs');
    const { draft } = this;
    const { needs } = draft;
    draft.parallelSafe = joined.parallelSafe && outer.parallelSafe && inner.parallelSafe;
    if (needs.isEmpty) {
      this.clauses = clauses;
      draft.parameterization = null;
      draft.rows = this.isPartial
        ? clampRows(joined.rows / parallelDivisor(level.settings, outer.workers))
        : joined.rows;
      return;
    }
    this.clauses = clausesFromParameters(level, joined, outer, inner, needs).concat(clauses);
    draft.parameterization = parameterizeJoin(level, joined, outer, inner, needs, special, this.clauses);
    draft.rows = draft.parameterization.rows;
  }

  /** For a join whose full cost shows it to be of a kind that guidance forbids. */
  disable(): void {
    this.draft.disabled++;
  }

  /** Removes the paths that it beats at its full cost. Returns whether it has won a place, which `keep` must then fill. */
  displaceRivals({ joined }: JoinPair, cost: JoinCost): boolean {
    const { draft } = this;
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
