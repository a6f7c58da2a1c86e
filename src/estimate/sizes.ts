// In PostgreSQL: estimate_array_length, in selfuncs.c.
import type { CallExpr, Expr } from '../query/expr.js';
import { clampRows } from '../support/arithmetic.js';
import { Types } from '../types/builtin.js';
import type { Datum, PgType } from '../types/model.js';
import { arrayElements, toNumber } from '../types/values.js';
import { intervalSpan } from '../types/values/interval.js';
import type { Interval } from '../types/values/interval.js';
import { DEFAULT_ARRAY_LENGTH } from './defaults.js';
import { expectedValue } from './restriction.js';
import type { EstimationScope } from './scope.js';
import { examine } from './statistics/operand.js';

/** Looks through casts that leave an array's elements as they are. */
export function withoutArrayCasts(expr: Expr): Expr {
  if (expr.kind !== 'coerce') return expr;
  const [array, element] = expr.args;
  const relabelsElements =
    expr.via === 'array' &&
    element.kind === 'coerce' &&
    element.via === 'relabel' &&
    element.args[0].kind === 'operand';
  return expr.via === 'relabel' || relabelsElements ? withoutArrayCasts(array) : expr;
}

/** The elements of a one-dimensional `ARRAY[...]`. */
export function listedElements(expr: Expr): readonly Expr[] | null {
  return expr.kind === 'array' && !expr.args[0]?.type.element ? expr.args : null;
}

export function arrayLength(scope: EstimationScope, expr: Expr): number {
  const array = withoutArrayCasts(expr);
  if (array.kind === 'const') return array.value === null ? 0 : arrayElements(array.value).length;
  const listed = listedElements(array);
  if (listed !== null) return listed.length;
  if (!scope.statement.profile.estimatesArrayLengths) return DEFAULT_ARRAY_LENGTH;
  const average = examine(scope, array).stats?.elementCountHistogram.at(-1);
  return average === undefined ? DEFAULT_ARRAY_LENGTH : clampRows(average);
}

/** The rows that a call of a set-returning function yields; 1 for any other expression. */
export function setReturningRows(scope: EstimationScope, expr: Expr): number {
  if (expr.kind === 'op' && expr.op.fn.returnsSet) return clampRows(expr.op.fn.rows);
  if (expr.kind !== 'call' || !expr.fn.returnsSet) return 1;
  const { support, rows } = expr.fn;
  if (support === 'array_unnest_support')
    return clampRows(arrayLength(scope, expectedValue(expr.args[0], scope.statement)));
  return clampRows((support?.startsWith('generate_series_') ? seriesLength(scope, expr) : null) ?? rows);
}

function seriesLength({ statement }: EstimationScope, call: CallExpr): number | null {
  const args = call.args.slice(0, 3).map((arg) => expectedValue(arg, statement));
  if (args.some((arg) => arg.kind === 'const' && arg.value === null)) return 0;
  const [start, stop, step = 1] = args.map((arg) => (arg.kind === 'const' ? seriesNumber(arg.type, arg.value) : NaN));
  if (![start, stop, step].every(Number.isFinite) || step === 0) return null;
  const steps = (stop - start) / step;
  // The server divides decimals exactly, where 0.3 / 0.1 is not just under 3.
  return Math.floor(call.type === Types.numeric ? Number(steps.toPrecision(12)) : steps) + 1;
}

/** A step of one month counts as thirty days. */
function seriesNumber(type: PgType, value: Datum): number {
  if (type === Types.interval) return Number(intervalSpan(value as Interval));
  return typeof value === 'number' ? value : toNumber(type, value);
}
