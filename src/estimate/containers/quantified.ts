// In PostgreSQL: scalararraysel, in selfuncs.c.
import { makeConst, NO_ARGS } from '../../query/build.js';
import type { ArrayOpExpr, Expr } from '../../query/expr.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Datum, Operator } from '../../types/model.js';
import { arrayElements } from '../../types/values.js';
import { DEFAULT_ARRAY_LENGTH, DEFAULT_UNKNOWN_CONDITION } from '../defaults.js';
import { asRestriction, expectedValue } from '../restriction.js';
import type { ValueComparison } from '../restriction.js';
import { complement, equalityEstimator } from '../scalars/equality.js';
import type { EstimationScope } from '../scope.js';
import { listedElements, withoutArrayCasts } from '../sizes.js';
import { examine } from '../statistics/operand.js';
import { membershipSelectivity } from './array-elements.js';

/** Where the condition is tested, and how a single comparison is estimated there. */
export interface QuantifiedSite {
  readonly focus: number;
  readonly isJoin: boolean;
  estimate(comparison: ValueComparison): number;
}

/** `x op ANY (array)` and `x op ALL (array)`, which is also what IN and NOT IN lists become. */
export function quantifiedSelectivity(scope: EstimationScope, expr: ArrayOpExpr, site: QuantifiedSite): number {
  const { statement } = scope;
  const { types } = statement.catalog;
  const { op, inputCollation } = expr;
  const isAny = expr.quantifier === 'any';
  const left = expectedValue(expr.args[0], statement);
  const folded = expectedValue(expr.args[1], statement);
  const type = types.baseType(folded.type).element;
  if (type === null) return DEFAULT_UNKNOWN_CONDITION;
  const array = withoutArrayCasts(folded);

  if (left.kind === 'const' && !site.isJoin) {
    const { equal } = types.sortOperators(type);
    const column = examine(scope, array, site.focus);
    if (equal !== null && (op === equal || op.negator === equal) && column.varies) {
      const selectivity = membershipSelectivity(statement, column, left.value, type, op === equal, isAny);
      if (selectivity !== null) return selectivity;
    }
  }

  const estimator = site.isJoin ? op.joinEstimator : op.restrictEstimator;
  if (estimator === null) return DEFAULT_UNKNOWN_CONDITION;
  const isDisjoint = estimator.startsWith(isAny ? 'eq' : 'neq');
  const against = (right: Expr): ValueComparison => ({ op, args: [left, right], inputCollation });
  const unknown = against({ kind: 'operand', type, typmod: -1, collation: inputCollation, args: NO_ARGS });

  const failsOnNull = !isAny && statement.profile.estimatesNotInWithNull;
  if (array.kind === 'const') {
    if (array.value === null) return 0;
    if (failsOnNull && arrayElements(array.value).includes(null)) return 0;
    const ofValue =
      (site.isJoin ? null : listEstimator(scope, unknown, site.focus)) ??
      ((value: Datum): number => site.estimate(against(makeConst(type, value, -1, folded.collation))));
    return combine(arrayElements(array.value).map(ofValue), isAny, isDisjoint);
  }
  const listed = listedElements(array);
  if (failsOnNull && listed?.some((element) => element.kind === 'const' && element.value === null)) return 0;
  const shares = listed?.map((element) => site.estimate(against(element)));
  if (shares) return combine(shares, isAny, isDisjoint);
  return combine(new Array<number>(DEFAULT_ARRAY_LENGTH).fill(site.estimate(unknown)), isAny, false);
}

function equalityBehind(op: Operator): Operator | null {
  return op.restrictEstimator === 'eqsel' ? op : op.restrictEstimator === 'neqsel' ? op.negator : null;
}

/** IN lists can be very long, so their column is looked up only once. */
function listEstimator(
  scope: EstimationScope,
  comparison: ValueComparison,
  focus: number,
): ((value: Datum) => number) | null {
  const op = equalityBehind(comparison.op);
  const restriction = op && asRestriction(scope, { ...comparison, op }, focus);
  if (restriction === null) return null;
  const equals = equalityEstimator(restriction);
  if (op === comparison.op) return (value) => (value === null ? 0 : equals(value));
  return (value) => (value === null ? 0 : complement(restriction.operand, equals(value)));
}

/** Equalities with different values exclude each other, so they add up, unless repeats make the sum impossible. */
function combine(shares: readonly number[], isAny: boolean, isDisjoint: boolean): number {
  let independent = isAny ? 0 : 1;
  let disjoint = independent;
  for (const share of shares) {
    independent = isAny ? independent + share - independent * share : independent * share;
    disjoint += isAny ? share : share - 1;
  }
  return isDisjoint && disjoint >= 0 && disjoint <= 1 ? disjoint : clampProbability(independent);
}
