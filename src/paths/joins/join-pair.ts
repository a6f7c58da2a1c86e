// In PostgreSQL: JoinPathExtraData, in pathnodes.h.
import { costOfClauses } from '../../cost/expression.js';
import type { FirstMatch } from '../../cost/join.js';
import { selectivityOf, selectivityOfAll } from '../../estimate/selectivity.js';
import type { Clause, ExprCost, JoinKey } from '../../jointree/clause.js';
import { plainJoin, type SpecialJoinInfo } from '../../jointree/special-join.js';
import { innerOperand } from '../../jointree/uniqueness.js';
import { Method, type Methods } from '../../query/hints.js';
import { clampRows } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { usefulPart } from '../ordering.js';
import { UNORDERED, type Ordering, type Path } from '../path.js';
import type { PhysicalJoinType } from '../path-details.js';
import type { Rel } from '../rel.js';
import { parameterSources } from './parameterized-joins.js';
import { uniquified } from './uniquify.js';

/** A join type, or a semi join done as an inner join with that input made distinct. */
export type JoinRole = PhysicalJoinType | 'unique-outer' | 'unique-inner';

/** A join of two relations with one of them chosen as the outer input: all that its nested loops, merges and hashes share. */
export class JoinPair {
  readonly type: PhysicalJoinType;
  /** Whether an outer row is known to match at most one inner row. */
  readonly innerUnique: boolean;
  /** Set if the search for an outer row's matches can end at the first. */
  readonly firstMatch: FirstMatch | null;
  /** Whether inner rows without a match are part of the result. */
  readonly keepsInner: boolean;
  /** Whether the outer input may be split among workers. */
  readonly allowsPartial: boolean;
  /** The relations that it is worth taking parameters from. */
  readonly sources: Relids;
  /** What guidance rules out for it, beside the `enable_*` settings. */
  forbidden: Methods = 0;

  constructor(
    readonly level: PlannerLevel,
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
    this.allowsPartial =
      outer.partialPaths.length > 0 && joined.parallelSafe && role !== 'unique-outer' && joined.lateral.isEmpty;
    this.sources = parameterSources(level, joined);
    const mayBeUnique = type === 'anti' ? level.profile.provesAntiJoinsUnique : type !== 'semi';
    this.innerUnique = mayBeUnique && this.isInnerUnique();
    this.firstMatch = needsOneMatch || this.innerUnique ? this.estimateFirstMatch() : null;
  }

  /** Whether guidance leaves any of these methods. */
  mayUse(methods: Methods): boolean {
    return (methods & ~this.forbidden) !== 0;
  }

  /** Whether it lets a join of whole or of partial paths run by this method. */
  allows(method: Methods, isPartial: boolean): boolean {
    return (this.forbidden & (isPartial ? method : method | Method.serial)) === 0;
  }

  /** Whether a clause decides which rows match, as opposed to filtering an outer join's result. */
  decidesMatch(clause: Clause): boolean {
    const { type } = this;
    return type === 'inner' || type === 'semi' || type === 'right-semi' || !clause.filtersAt(this.joined.relids);
  }

  /** The clause as a merge or hash key, if it has one operand from each input. */
  keyOf(clause: Clause): JoinKey | null {
    const operand = clause.canJoin ? innerOperand(clause, this.outer.relids, this.inner.relids) : -1;
    return operand < 0 ? null : clause.asKey(operand === 1);
  }

  /** Whether each input's cheapest path can run without values from the other. */
  get areIndependent(): boolean {
    return (
      !this.outer.cheapest.needs.overlaps(this.inner.topRelids) &&
      !this.inner.cheapest.needs.overlaps(this.outer.topRelids)
    );
  }

  /** The cheapest outer or inner path, made distinct if the role asks for that. */
  cheapestOuter(): Path {
    return this.role === 'unique-outer'
      ? (uniquified(this.level, this.outer, this.special) as Path)
      : this.outer.cheapest;
  }

  cheapestInner(): Path {
    return this.role === 'unique-inner'
      ? (uniquified(this.level, this.inner, this.special) as Path)
      : this.inner.cheapest;
  }

  /** Rows that are added for unmatched inner rows come in no order. */
  resultOrder(outerOrder: Ordering): Ordering {
    return this.keepsInner || outerOrder.length === 0 ? UNORDERED : usefulPart(this.level, this.joined, outerOrder);
  }

  /** The row pairs that pass the keys alone, by a rough estimate that takes them as independent. */
  pairsPassing(keys: readonly JoinKey[], outer: Path, inner: Path): number {
    let selectivity = 1;
    for (let i = 0; i < keys.length; i++) {
      const { clause } = keys[i];
      selectivity *=
        clause.innerSelectivity >= 0
          ? clause.innerSelectivity
          : selectivityOf(this.level, clause, 0, 'inner', this.asInnerJoin());
    }
    return clampRows(selectivity * outer.rows * inner.rows);
  }

  costOf(clauses: readonly Clause[]): ExprCost {
    return clauses === this.clauses ? this.clauseCost : costOfClauses(this.level, clauses);
  }

  /** Whether a join that takes these parameters is worth building. */
  mayNeed(needs: Relids): boolean {
    return needs.isEmpty || (needs.overlaps(this.sources) && !this.isCircular(needs));
  }

  /** A parameter cannot depend on the very outer join that is being formed. */
  isCircular(needs: Relids): boolean {
    return this.special.id !== 0 && needs.has(this.special.id);
  }

  /** Whether an input is a semi join's right side, made distinct as a relation of its own. */
  isMadeDistinct(input: Rel): boolean {
    return input.plain.distinct?.rel === input;
  }

  /** Whether its nested loops may put a Materialize or Memoize over the inner input. */
  get mayWrapInner(): boolean {
    return this.level.settings.enable_nestloop || !this.level.profile.tiesInnerNodesToJoinSwitch;
  }

  private asInnerJoin(): SpecialJoinInfo {
    return this.special.type === 'inner' ? this.special : plainJoin(this.outer.relids, this.inner.relids);
  }

  private matchClauses(): readonly Clause[] {
    return this.type === 'inner' ? this.clauses : this.clauses.filter((clause) => this.decidesMatch(clause));
  }

  private isInnerUnique(): boolean {
    if (this.role === 'unique-inner' || this.isMadeDistinct(this.inner))
      return this.special.minLeft.isSubsetOf(this.outer.relids);
    const { scan } = this.inner;
    return scan !== null && this.clauses.length > 0 && scan.uniqueness.holdsFor(this.outer.relids, this.matchClauses());
  }

  private estimateFirstMatch(): FirstMatch {
    const { level } = this;
    const clauses = this.matchClauses();
    const matchedFraction = selectivityOfAll(level, clauses, 0, this.type === 'anti' ? 'anti' : 'semi', this.special);
    const matches = selectivityOfAll(level, clauses, 0, 'inner', this.asInnerJoin()) * this.inner.rows;
    const matchesPerRow = matchedFraction > 0 ? Math.max(1, matches / matchedFraction) : 1;
    // Evenly spread matches would put the first at 1 / (n + 1); twice that allows for their being uneven.
    return { matchedFraction, scanFraction: 2 / (matchesPerRow + 1) };
  }
}
