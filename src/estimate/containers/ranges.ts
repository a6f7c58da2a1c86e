// In PostgreSQL: rangesel, in rangetypes_selfuncs.c.
import type { Const } from '../../query/expr.js';
import { clampProbability } from '../../support/arithmetic.js';
import { baseType } from '../../types/builtin.js';
import { rangeAlgebra } from '../../types/compare.js';
import type { Operator, PgType } from '../../types/model.js';
import { EMPTY_RANGE } from '../../types/values/range.js';
import type { RangeAlgebra, RangeValue } from '../../types/values/range.js';
import { DEFAULT_INEQUALITY, DEFAULT_RANGE } from '../defaults.js';
import type { Restriction } from '../restriction.js';
import { envOf } from '../statistics/comparisons.js';
import { RangeHistogram } from './range-histogram.js';

const DEFAULT_OVERLAP = 0.01;

export function rangeDefault({ name }: Operator): number {
  return name === '&&' ? DEFAULT_OVERLAP : name === '@>' || name === '<@' ? DEFAULT_RANGE : DEFAULT_INEQUALITY;
}

/** A range or multirange column against a constant. A multirange counts as the one range that spans it. */
export function rangeSelectivity(
  { statement, op: written, operand, operandOnLeft }: Restriction,
  constant: Const,
): number {
  const op = operandOnLeft ? written : written.commutator;
  if (op === null) return DEFAULT_OVERLAP;
  const columnType = baseType(operand.type);
  const type = columnType.kind === 'multirange' ? columnType.subtype : columnType;
  if (!type?.subtype || (op.left?.name !== 'anyrange' && op.left?.name !== 'anymultirange')) return rangeDefault(op);
  const algebra = rangeAlgebra(type, envOf(statement));
  const range = asRange(algebra, constant, columnType, type);
  // The server has no estimate for a multirange within a plain range.
  if (range === null || (op.name === '<@' && constant.type !== columnType)) return rangeDefault(op);

  const { stats } = operand;
  if (stats !== null && stats.rangeEmptyFrac === null) {
    statement.warn('the catalog has no range histograms, so the row estimate of a range condition is a default');
  }
  const empty = stats?.rangeEmptyFrac ?? 0;
  let share: number;
  if (range.empty) share = shareAgainstEmpty(op.name, empty);
  else {
    const histogram = new RangeHistogram(
      algebra,
      type.subtype,
      // No function that subtracts bounds is leakproof.
      (operand.isSecured ? [] : operand.values.rangeBounds) as RangeValue[],
      stats?.rangeLengths ?? [],
    );
    const isPoint = constant.type === type.subtype;
    share =
      (1 - empty) * (histogram.share(isPoint ? '&&' : op.name, range) ?? rangeDefault(op)) +
      (op.name === '<@' ? empty : 0);
  }
  return clampProbability(share * (1 - operand.nullFraction));
}

function asRange(
  algebra: RangeAlgebra,
  { type, value }: Const,
  columnType: PgType,
  rangeType: PgType,
): RangeValue | null {
  if (type === rangeType.subtype) {
    const point = { value, inclusive: true, isLower: true };
    return { empty: false, lower: point, upper: point };
  }
  if (type === rangeType) return value as RangeValue;
  if (type !== columnType) return null;
  return (value as RangeValue[]).reduce((span, range) => algebra.merge(span, range), EMPTY_RANGE);
}

/** An empty range sorts first, and every range contains it. */
function shareAgainstEmpty(operator: string, emptyShare: number): number {
  if (operator === '<@' || operator === '<=') return emptyShare;
  return operator === '@>' || operator === '>=' ? 1 : operator === '>' ? 1 - emptyShare : 0;
}
