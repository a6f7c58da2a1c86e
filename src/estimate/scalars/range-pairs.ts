// In PostgreSQL: addRangeClause, in clausesel.c.
import { Clause } from '../../jointree/clause.js';
import { sameExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import { exprOf, isFixed } from '../conditions.js';
import type { Condition } from '../conditions.js';
import { DEFAULT_INEQUALITY, DEFAULT_RANGE } from '../defaults.js';
import type { EstimationScope } from '../scope.js';
import { examine } from '../statistics/operand.js';
import { nullShare } from './truth-tests.js';

/** The selectivities of the tightest bounds that a list of conditions puts on one expression. */
export interface RangePair {
  readonly bounded: Expr;
  lower: number | null;
  upper: number | null;
}

/** A negative overlap smaller than this is rounding error on a very tight range, not a contradiction. */
const ROUNDING_TOLERANCE = 0.01;
const TIGHTEST_RANGE = 1e-10;

export function isInequality(expr: Expr): boolean {
  if (expr.kind !== 'op') return false;
  const name = expr.op.restrictEstimator;
  return name === 'scalarltsel' || name === 'scalarlesel' || name === 'scalargtsel' || name === 'scalargesel';
}

/** Records an inequality if it bounds an expression of one relation by a fixed value, and says whether it did. */
export function addBound(
  scope: EstimationScope,
  pairs: RangePair[],
  condition: Condition,
  selectivity: number,
): boolean {
  const expr = exprOf(condition);
  const relations =
    condition instanceof Clause ? condition.baseRelCount : scope.relidsOf(expr).minus(scope.outerJoins).size;
  if (expr.kind !== 'op' || relations !== 1) return false;
  const side = isFixed(expr.args[1]) ? 0 : isFixed(expr.args[0]) ? 1 : null;
  if (side === null) return false;

  const bounded = expr.args[side];
  let pair = pairs.find((candidate) => sameExpr(candidate.bounded, bounded));
  if (pair === undefined) pairs.push((pair = { bounded, lower: null, upper: null }));
  const isLess = expr.op.restrictEstimator === 'scalarltsel' || expr.op.restrictEstimator === 'scalarlesel';
  const end = isLess === (side === 0) ? 'upper' : 'lower';
  pair[end] = Math.min(pair[end] ?? 1, selectivity);
  return true;
}

/** Two bounds are not independent: the rows that each excludes are different ones, apart from the NULLs. */
export function pairSelectivity(scope: EstimationScope, { bounded, lower, upper }: RangePair, focus: number): number {
  if (lower === null || upper === null) return lower ?? upper ?? 1;
  if (lower === DEFAULT_INEQUALITY || upper === DEFAULT_INEQUALITY) return DEFAULT_RANGE;
  const overlap = upper + lower - 1 + nullShare(examine(scope, bounded, focus));
  return overlap > 0 ? overlap : overlap < -ROUNDING_TOLERANCE ? DEFAULT_RANGE : TIGHTEST_RANGE;
}
