import { costOfClauses } from '../../cost/expression.js';
import { HashJoinCost } from '../../cost/hash-join.js';
import { MergeJoinCost } from '../../cost/merge-join.js';
import { JoinCost } from '../../cost/model.js';
import type { FirstMatch } from '../../cost/model.js';
import { parallelDivisor } from '../../cost/parallel.js';
import { selectivityOf, selectivityOfAll } from '../../estimate/selectivity.js';
import type { Clause, ExprCost, JoinKey } from '../../jointree/clause.js';
import { plainJoin } from '../../jointree/special-join.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import { innerOperand, isUniqueFor, mayBeUnique, valuesPinnedByJoin } from '../../jointree/uniqueness.js';
import { clampRows } from '../../support/arithmetic.js';
import { Relids } from '../../support/relids.js';
import type { Level } from '../level.js';
import { usefulPart } from '../ordering.js';
import { REJECTED, insertAt, makePartialRoom, makeRoom, mayBeKept, mayBeKeptPartial } from '../pareto.js';
import { PathNode, UNORDERED } from '../path.js';
import type { Ordering, Parameterization, Path } from '../path.js';
import type { JoinDetail, PathDetails, PhysicalJoinType } from '../path-details.js';
import { Rel } from '../rel.js';
import { clausesFromParameters, parameterSources, parameterizeJoin } from './parameterized-joins.js';
import { uniquified } from './uniquify.js';

/** A join type, or a semi join done as an inner join with that input made distinct. */
export type JoinRole = PhysicalJoinType | 'unique-outer' | 'unique-inner';

type JoinKind = 'nested-loop' | 'merge-join' | 'hash-join';

/** Space for the candidate under consideration. Only one that the Pareto filter admits becomes a path. */
export class Workbench {
  readonly nestedLoop = new JoinCost();
  readonly merge = new MergeJoinCost();
  readonly hash = new HashJoinCost();
  readonly candidate = new PathNode('scan', new Rel(Relids.EMPTY, false), null, 0.5, 0.5, 0.5);
}

/** A join of two relations with one of them chosen as the outer input: all that its nested loops, merges and hashes share. */
export class JoinPair {
  readonly type: PhysicalJoinType;
  readonly detail: JoinDetail;
  /** Set if the search for an outer row's matches can end at the first. */
  readonly firstMatch: FirstMatch | null;
  /** Whether inner rows without a match are part of the result. */
  readonly keepsInner: boolean;
  /** Whether the outer input may be split among workers. */
  readonly allowsPartial: boolean;

  /** The candidate's clauses, parameters and rows, set by `setInputs`. */
  candidateDetail: JoinDetail;
  candidateRows = 0.5;
  private parameterization: Parameterization | null = null;
  private position = REJECTED;
  private sources: Relids | null = null;

  constructor(
    readonly level: Level,
    readonly bench: Workbench,
    readonly joined: Rel,
    readonly outer: Rel,
    readonly inner: Rel,
    readonly role: JoinRole,
    readonly special: SpecialJoinInfo,
    readonly clauses: readonly Clause[],
    readonly clauseCost: ExprCost,
  ) {
    const type = role === 'unique-outer' || role === 'unique-inner' ? 'inner' : role;
    const needsOneMatch = type === 'semi' || type === 'anti';
    this.type = type;
    this.keepsInner = type === 'right' || type === 'right-anti' || type === 'full';
    this.allowsPartial = joined.parallelSafe && role !== 'unique-outer' && outer.partialPaths.length > 0 && joined.lateral.isEmpty;
    const innerUnique = !needsOneMatch && this.isInnerUnique();
    this.detail = { type, innerUnique, clauses };
    this.candidateDetail = this.detail;
    this.firstMatch = needsOneMatch || innerUnique ? this.estimateFirstMatch() : null;
  }

  /** Whether a clause decides which rows match, as opposed to filtering an outer join's result. */
  decidesMatch(clause: Clause): boolean {
    const { type } = this;
    return type === 'inner' || type === 'semi' || type === 'right-semi' || !clause.filtersAt(this.joined.relids);
  }

  /** The clause as a merge or hash key, if it has one operand from each input. */
  keyOf(clause: Clause): JoinKey | null {
    const operand = clause.canJoin ? innerOperand(clause, this.outer.relids, this.inner.relids) : -1;
    if (operand < 0 || (operand === 0 && clause.expr.kind === 'op' && clause.expr.op.commutator === null)) return null;
    return clause.asKey(operand === 1);
  }

  /** The cheapest outer or inner path, made distinct if the role asks for that. */
  cheapestOuter(): Path {
    return this.role === 'unique-outer' ? (uniquified(this.level, this.outer, this.special) as Path) : this.outer.cheapest;
  }

  cheapestInner(): Path {
    return this.role === 'unique-inner' ? (uniquified(this.level, this.inner, this.special) as Path) : this.inner.cheapest;
  }

  /** Rows that are added for unmatched inner rows come in no order. */
  resultOrder(outerOrder: Ordering): Ordering {
    return this.keepsInner ? UNORDERED : usefulPart(this.level, this.joined, outerOrder);
  }

  /** The row pairs that pass the keys alone, by a rough estimate that takes them as independent. */
  pairsPassing(keys: readonly JoinKey[], outer: Path, inner: Path): number {
    let selectivity = 1;
    for (const { clause } of keys) selectivity *= this.innerJoinSelectivity(clause);
    return clampRows(selectivity * outer.rows * inner.rows);
  }

  costOf({ clauses }: JoinDetail): ExprCost {
    return clauses === this.clauses ? this.clauseCost : costOfClauses(this.level, clauses);
  }

  /** Whether a join with these parameters is worth building. A parameter cannot depend on the very join being formed. */
  mayNeed(needs: Relids, outer: Path, inner: Path): boolean {
    const { id } = this.special;
    if (id !== 0 && (outer.needs.has(id) || inner.needs.has(id))) return false;
    return needs.isEmpty || needs.overlaps((this.sources ??= parameterSources(this.level, this.joined)));
  }

  /** Judges a candidate by the lower bound on its cost. If that passes, it becomes the current candidate. */
  consider(cost: JoinCost, disabled: number, ordering: Ordering, needs: Relids, isPartial: boolean): boolean {
    const { joined } = this;
    const isPromising = isPartial
      ? mayBeKeptPartial(joined, disabled, cost.total, ordering, needs)
      : mayBeKept(joined, disabled, cost.startup, cost.total, ordering, needs);
    if (!isPromising) return false;
    const { candidate } = this.bench;
    candidate.disabled = disabled;
    candidate.ordering = ordering;
    candidate.needs = needs;
    return true;
  }

  /** Gives the current candidate its inputs, and so its rows and the clauses that it tests. */
  setInputs(outer: Path, inner: Path, detail: JoinDetail, isPartial: boolean): void {
    const { level, joined } = this;
    const { candidate } = this.bench;
    const { needs } = candidate;
    candidate.input = outer;
    candidate.inner = inner;
    candidate.parallelSafe = joined.parallelSafe && outer.parallelSafe && inner.parallelSafe;
    this.candidateDetail = detail;
    this.parameterization = null;
    this.candidateRows = isPartial ? clampRows(joined.rows / parallelDivisor(level.settings, outer.workers)) : joined.rows;
    if (needs.isEmpty) return;
    const clauses = [...clausesFromParameters(level, joined, outer, inner, needs), ...detail.clauses];
    this.candidateDetail = { type: detail.type, innerUnique: detail.innerUnique, clauses };
    this.parameterization = parameterizeJoin(level, joined, outer, inner, needs, this.special, clauses);
    this.candidateRows = this.parameterization.rows;
  }

  /** Judges the current candidate by its full cost. If it passes, `keep` must follow. */
  admits(cost: JoinCost, isPartial: boolean): boolean {
    const { candidate } = this.bench;
    candidate.startup = cost.startup;
    candidate.total = cost.total;
    candidate.rows = this.candidateRows;
    this.position = isPartial ? makePartialRoom(this.joined, candidate) : makeRoom(this.joined, candidate);
    return this.position !== REJECTED;
  }

  keep<Kind extends JoinKind>(kind: Kind, detail: PathDetails[Kind], isPartial: boolean): PathNode<Kind> {
    const { candidate } = this.bench;
    const path = new PathNode(kind, this.joined, detail, candidate.startup, candidate.total, candidate.rows);
    path.ordering = candidate.ordering;
    path.disabled = candidate.disabled;
    path.parallelSafe = candidate.parallelSafe;
    path.input = candidate.input;
    path.inner = candidate.inner;
    path.workers = (candidate.input as Path).workers;
    path.parameterize(this.parameterization);
    insertAt(isPartial ? this.joined.partialPaths : this.joined.paths, this.position, path as Path);
    return path;
  }

  private innerJoinSelectivity(clause: Clause): number {
    if (clause.innerSelectivity >= 0) return clause.innerSelectivity;
    return selectivityOf(this.level, clause, 0, 'inner', plainJoin(this.outer.relids, this.inner.relids));
  }

  private matchClauses(): readonly Clause[] {
    return this.type === 'inner' ? this.clauses : this.clauses.filter((clause) => this.decidesMatch(clause));
  }

  private isInnerUnique(): boolean {
    const outer = this.outer.relids;
    if (this.role === 'unique-inner') return this.special.minLeft.isSubsetOf(outer);
    const { scan } = this.inner;
    if (scan === null || this.clauses.length === 0 || !mayBeUnique(scan.relation)) return false;
    for (const known of scan.uniqueFor) if (known.isSubsetOf(outer)) return true;
    const isUnique = isUniqueFor(scan.relation, valuesPinnedByJoin(scan.relation, outer, this.matchClauses()));
    if (isUnique) scan.uniqueFor.push(outer);
    return isUnique;
  }

  private estimateFirstMatch(): FirstMatch {
    const { level, special } = this;
    const clauses = this.matchClauses();
    const matchedFraction = selectivityOfAll(level, clauses, 0, this.type === 'anti' ? 'anti' : 'semi', special);
    const asInnerJoin = special.type === 'inner' ? special : plainJoin(this.outer.relids, this.inner.relids);
    const matches = selectivityOfAll(level, clauses, 0, 'inner', asInnerJoin) * this.inner.rows;
    const matchesPerRow = matchedFraction > 0 ? Math.max(1, matches / matchedFraction) : 1;
    // Evenly spread matches would put the first at 1 / (n + 1); twice that allows for their being uneven.
    return { matchedFraction, scanFraction: 2 / (matchesPerRow + 1) };
  }
}
