// In PostgreSQL: clauselist_selectivity, in clausesel.c.
import { Clause } from '../jointree/clause.js';
import type { CallExpr, Expr } from '../query/expr.js';
import type { JoinType } from '../query/query.js';
import { exprOf } from './conditions.js';
import type { Condition } from './conditions.js';
import { quantifiedSelectivity } from './containers/quantified.js';
import { DEFAULT_UNKNOWN_CONDITION } from './defaults.js';
import { correlatedAnd, correlatedOr, extendedStatsFor } from './extended/extended-stats.js';
import { functionEstimate } from './extension-estimators.js';
import { joinSelectivity, restrictionSelectivity } from './operators.js';
import { patternOperatorOf } from './patterns/pattern-shape.js';
import type { ValueComparison } from './restriction.js';
import { addBound, isInequality, pairSelectivity } from './scalars/range-pairs.js';
import type { RangePair } from './scalars/range-pairs.js';
import { booleanTestSelectivity, nullShare, trueShare } from './scalars/truth-tests.js';
import type { EstimationScope, JoinSides } from './scope.js';
import { examine } from './statistics/operand.js';

/**
 * The share of rows that pass a condition. With a `focus` it is tested on that relation's rows, and the columns of
 * others are parameters. With a `join`, a condition on several relations is tested on pairs of rows.
 */
export function selectivityOf(
  scope: EstimationScope,
  condition: Condition,
  focus = 0,
  joinType: JoinType = 'inner',
  join: JoinSides | null = null,
): number {
  const known = condition instanceof Clause ? remembered(condition, focus, joinType) : -1;
  if (known >= 0) return known;
  scope.statement.budget.tick();
  return new Estimation(scope, focus, joinType, join, true).one(condition);
}

/** The share of rows that pass all the conditions. */
export function selectivityOfAll(
  scope: EstimationScope,
  conditions: readonly Condition[],
  focus = 0,
  joinType: JoinType = 'inner',
  join: JoinSides | null = null,
): number {
  if (conditions.length === 1) return selectivityOf(scope, conditions[0], focus, joinType, join);
  return conditions.length === 0 ? 1 : new Estimation(scope, focus, joinType, join, true).all(conditions);
}

/** A focus changes the estimate only of a clause that also reads other relations. */
function isCacheable(clause: Clause, focus: number): boolean {
  return focus === 0 || clause.baseRelCount === 0 || (clause.baseRelCount === 1 && clause.relids.has(focus));
}

/** Negative if the clause must be estimated. */
function remembered(clause: Clause, focus: number, joinType: JoinType): number {
  // A gate lets all rows through or none, and the plan matters only in the first case.
  if (clause.isImplied || (clause.isGate && clause.expr.kind !== 'const')) return 1;
  if (!isCacheable(clause, focus)) return -1;
  return joinType === 'inner' ? clause.innerSelectivity : clause.outerSelectivity;
}

/** Estimates conditions at one place in the join tree. */
class Estimation {
  constructor(
    private readonly scope: EstimationScope,
    private readonly focus: number,
    private readonly joinType: JoinType,
    private readonly join: JoinSides | null,
    private readonly usesExtendedStats: boolean,
  ) {}

  one(condition: Condition): number {
    if (!(condition instanceof Clause)) return this.expression(condition, null);
    const known = remembered(condition, this.focus, this.joinType);
    if (known >= 0) return known;
    const selectivity = condition.arms ? this.any(condition.arms) : this.expression(condition.expr, condition);
    if (isCacheable(condition, this.focus)) {
      if (this.joinType === 'inner') condition.innerSelectivity = selectivity;
      else condition.outerSelectivity = selectivity;
    }
    return selectivity;
  }

  all(conditions: readonly Condition[]): number {
    if (conditions.length === 1) return this.one(conditions[0]);
    const extended = this.usesExtendedStats ? extendedStatsFor(this.scope, conditions) : null;
    const correlated = extended && correlatedAnd(extended, conditions, this.independently());
    let selectivity = correlated?.selectivity ?? 1;
    let pairs: RangePair[] | null = null;
    for (const condition of correlated?.remaining ?? conditions) {
      const own = this.one(condition);
      if (!isInequality(exprOf(condition)) || !addBound(this.scope, (pairs ??= []), condition, own)) selectivity *= own;
    }
    if (pairs !== null)
      for (const pair of pairs.reverse()) selectivity *= pairSelectivity(this.scope, pair, this.focus);
    return selectivity;
  }

  private any(arms: readonly (readonly Condition[])[]): number {
    const extended = this.usesExtendedStats ? extendedStatsFor(this.scope, arms.flat()) : null;
    const correlated = extended && correlatedOr(extended, arms, this.independently());
    let selectivity = correlated?.selectivity ?? 0;
    for (const arm of correlated?.remaining ?? arms) {
      const own = this.all(arm);
      selectivity = selectivity + own - selectivity * own;
    }
    return selectivity;
  }

  private independently(): (conditions: readonly Condition[]) => number {
    const plain = new Estimation(this.scope, this.focus, this.joinType, this.join, false);
    return (conditions) => plain.all(conditions);
  }

  private expression(expr: Expr, clause: Clause | null): number {
    const { scope, focus } = this;
    switch (expr.kind) {
      case 'op':
        return this.comparison(expr, this.joinFor(expr, clause));
      case 'distinct':
        return 1 - this.comparison(expr, this.joinFor(expr, clause));
      case 'const':
        return expr.value === true ? 1 : 0;
      case 'not':
        return 1 - this.one(expr.args[0]);
      case 'and':
        return this.all(expr.args);
      case 'or':
        return this.any(expr.args.map((arm) => [arm]));
      case 'call':
        // Constructs such as IS JSON only look like calls here.
        return expr.template ? trueShare(examine(scope, expr, focus)) : this.call(expr, this.joinFor(expr, clause));
      case 'array-op': {
        const join = this.joinFor(expr, clause);
        const estimate = (comparison: ValueComparison): number => this.comparison(comparison, join);
        return quantifiedSelectivity(scope, expr, { focus, isJoin: join !== null, estimate });
      }
      case 'row-compare': {
        // The first pair of columns decides nearly every comparison.
        const args = [expr.args[0], expr.args[expr.ops.length]];
        const first = { op: expr.ops[0], args, inputCollation: expr.inputCollations[0] };
        return this.comparison(first, this.joinFor({ ...expr, args }, null));
      }
      case 'current-of': {
        const tuples = scope.relation(scope.relidsOf(expr).single)?.tuples ?? 0;
        return tuples > 0 ? 1 / tuples : 0.5;
      }
      case 'null-test': {
        const nulls = nullShare(examine(scope, expr.args[0], focus));
        return expr.negated ? 1 - nulls : nulls;
      }
      case 'boolean-test':
        return booleanTestSelectivity(expr, examine(scope, expr.args[0], focus), () => this.one(expr.args[0]));
      default: {
        const isSameValue = expr.kind === 'coerce' && (expr.via === 'relabel' || expr.via === 'domain');
        return isSameValue ? this.one(expr.args[0]) : trueShare(examine(scope, expr, focus));
      }
    }
  }

  /** The join, if the expression compares its sides rather than restricting one relation. */
  private joinFor(expr: Expr, clause: Clause | null): JoinSides | null {
    const { scope, focus, join } = this;
    if (focus !== 0 || join === null) return null;
    return (clause?.baseRelCount ?? scope.relidsOf(expr).minus(scope.outerJoins).size) > 1 ? join : null;
  }

  private comparison(comparison: ValueComparison, join: JoinSides | null): number {
    if (comparison.args.length !== 2) return DEFAULT_UNKNOWN_CONDITION;
    return join === null
      ? restrictionSelectivity(this.scope, comparison, this.focus)
      : joinSelectivity(this.scope, comparison, this.joinType, join);
  }

  private call(call: CallExpr, join: JoinSides | null): number {
    const { scope, focus } = this;
    const { fn, args, inputCollation } = call;
    const op = patternOperatorOf(fn, scope.statement.catalog.types);
    if (op !== null) return this.comparison({ op, args, inputCollation }, join);
    const operand = scope.statement.profile.estimatesBooleanFunctions ? examine(scope, call, focus) : null;
    return operand?.stats ? trueShare(operand) : functionEstimate(scope.statement, fn, join !== null);
  }
}
