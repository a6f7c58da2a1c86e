// In PostgreSQL: JoinPathExtraData, in pathnodes.h.
import { costOfClauses } from '../../cost/expression.js';
import type { FirstMatch } from '../../cost/join.js';
import { selectivityOf, selectivityOfAll } from '../../estimate/selectivity.js';
import type { Clause, ExprCost, JoinKey } from '../../jointree/clause.js';
import { plainJoin, type SpecialJoinInfo } from '../../jointree/special-join.js';
import { Method, type Methods } from '../../query/hints.js';
import { clampRows } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { usefulPart } from '../ordering.js';
import type { PhysicalJoinType } from '../path-details.js';
import { type Ordering, type Path, UNORDERED } from '../path.js';
import type { Rel } from '../rel.js';
import type { JoinCondition } from './join-condition.js';
import type { KeyList } from './join-keys.js';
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
  /** Whether each input's cheapest path can run without values from the other. */
  readonly areIndependent: boolean;
  /** The inputs' cheapest paths, made distinct if the role asks for that. */
  readonly cheapestOuter: Path;
  readonly cheapestInner: Path;
  /** What guidance rules out for it, beside the `enable_*` settings. */
  forbidden: Methods = 0;

  constructor(
    readonly level: PlannerLevel,
    readonly joined: Rel,
    readonly outer: Rel,
    readonly inner: Rel,
    readonly role: JoinRole,
    readonly special: SpecialJoinInfo,
    readonly condition: JoinCondition,
    /** The relations that it is worth taking parameters from. */
    readonly sources: Relids,
  ) {
    const type = role === 'unique-outer' || role === 'unique-inner' ? 'inner' : role;
    const needsOneMatch = type === 'semi' || type === 'anti';
    this.type = type;
    this.keepsInner = type === 'right' || type === 'right-anti' || type === 'full';
    this.allowsPartial =
      outer.partialPaths.length > 0 && joined.parallelSafe && role !== 'unique-outer' && joined.lateral.isEmpty;
    this.areIndependent =
      !outer.cheapest.needs.overlaps(inner.topRelids) && !inner.cheapest.needs.overlaps(outer.topRelids);
    this.cheapestOuter = role === 'unique-outer' ? (uniquified(level, outer, special) as Path) : outer.cheapest;
    this.cheapestInner = role === 'unique-inner' ? (uniquified(level, inner, special) as Path) : inner.cheapest;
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

  /** Rows that are added for unmatched inner rows come in no order. */
  resultOrder(outerOrder: Ordering): Ordering {
    return this.keepsInner || outerOrder.length === 0 ? UNORDERED : usefulPart(this.level, this.joined, outerOrder);
  }

  /** The row pairs that pass the keys alone, by a rough estimate that takes them as independent. */
  pairsPassing(list: KeyList, outer: Path, inner: Path): number {
    if (Number.isNaN(list.selectivity)) list.selectivity = this.selectivityOfEach(list.keys);
    return clampRows(list.selectivity * outer.rows * inner.rows);
  }

  costOf(clauses: readonly Clause[]): ExprCost {
    return clauses === this.condition.clauses ? this.condition.cost : costOfClauses(this.level, clauses);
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
    return input.plain !== input && input.plain.distinct?.rel === input;
  }

  /** Whether its nested loops may put a Materialize or Memoize over the inner input. */
  get mayWrapInner(): boolean {
    return this.level.settings.enable_nestloop || !this.level.profile.tiesInnerNodesToJoinSwitch;
  }

  private asInnerJoin(): SpecialJoinInfo {
    return this.special.type === 'inner' ? this.special : plainJoin(this.outer.relids, this.inner.relids);
  }

  private selectivityOfEach(keys: readonly JoinKey[]): number {
    const join = this.asInnerJoin();
    return keys.reduce((product, { clause }) => product * selectivityOf(this.level, clause, 0, 'inner', join), 1);
  }

  private isInnerUnique(): boolean {
    const { inner, outer, condition } = this;
    if (this.role === 'unique-inner' || this.isMadeDistinct(inner))
      return this.special.minLeft.isSubsetOf(outer.relids);
    if (inner.scan === null || condition.clauses.length === 0) return false;
    const { uniqueness } = inner.scan;
    if (uniqueness.isProvenFor(outer.relids)) return true;
    if (condition.leavesRepeatsIn === uniqueness) return false;
    if (uniqueness.prove(outer.relids, condition.matchClauses)) return true;
    condition.leavesRepeatsIn = uniqueness;
    return false;
  }

  private estimateFirstMatch(): FirstMatch {
    const { condition } = this;
    if (Number.isNaN(condition.matchedFraction)) this.estimateMatches();
    const { matchedFraction } = condition;
    const matches = condition.matchSelectivity * this.inner.rows;
    const matchesPerRow = matchedFraction > 0 ? Math.max(1, matches / matchedFraction) : 1;
    // Evenly spread matches would put the first at 1 / (n + 1); twice that allows for their being uneven.
    return { matchedFraction, scanFraction: 2 / (matchesPerRow + 1) };
  }

  private estimateMatches(): void {
    const { level, condition, special } = this;
    const { matchClauses } = condition;
    condition.matchedFraction = selectivityOfAll(
      level,
      matchClauses,
      0,
      this.type === 'anti' ? 'anti' : 'semi',
      special,
    );
    condition.matchSelectivity = selectivityOfAll(level, matchClauses, 0, 'inner', this.asInnerJoin());
  }
}
