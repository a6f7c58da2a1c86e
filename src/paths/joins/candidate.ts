import type { JoinCost } from '../../cost/join.js';
import { parallelDivisor } from '../../cost/parallel.js';
import type { Clause } from '../../jointree/clause.js';
import { clampRows } from '../../support/arithmetic.js';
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

/**
 * The join under consideration. Most are dropped, so they all pass through this one object, in the order `mayPass`,
 * `setInputs`, `passes`, and only one that the Pareto filter admits becomes a path, by `keep`.
 */
export class Candidate {
  /** What it tests, once it has its inputs. */
  clauses: readonly Clause[] = [];
  /** What an unordered join may cost and still matter, given a join that is yet to be offered. */
  foreseen = Infinity;
  /** Has the shape of a path, as that is what the filter compares. */
  private readonly draft = new PathNode('scan', new Rel(Relids.EMPTY, false), null, 0.5, 0.5, 0.5);
  private isPartial = false;
  private position = REJECTED;

  get rows(): number {
    return this.draft.rows;
  }

  /** The total cost above which a whole join without parameters, in this order, need not be offered. */
  ceiling({ joined }: JoinPair, ordering: Ordering): number {
    const known = costCeiling(joined, ordering) * ROUNDING_MARGIN;
    return ordering.length === 0 && this.foreseen < known ? this.foreseen : known;
  }

  /** Judges it by the lower bound on its cost. */
  mayPass(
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

  /** In place of `mayPass`, for a join that has already been held against the `ceiling`. */
  begin(disabled: number, ordering: Ordering, needs: Relids, isPartial: boolean): void {
    const { draft } = this;
    draft.disabled = disabled;
    draft.ordering = ordering;
    draft.needs = needs;
    this.isPartial = isPartial;
  }

  setInputs({ level, joined, special }: JoinPair, outer: Path, inner: Path, clauses: readonly Clause[]): void {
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

  /** Judges it by its full cost. If it passes, the paths that it beats are gone and `keep` must follow. */
  passes({ joined }: JoinPair, cost: JoinCost): boolean {
    const { draft } = this;
    draft.startup = cost.startup;
    draft.total = cost.total;
    this.position = this.isPartial ? makePartialRoom(joined, draft) : makeRoom(joined, draft);
    return this.position !== REJECTED;
  }

  keep<Kind extends 'nested-loop' | 'merge-join' | 'hash-join'>(
    { joined }: JoinPair,
    kind: Kind,
    detail: PathDetails[Kind],
    outer: Path,
    inner: Path,
  ): PathNode<Kind> {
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
}
