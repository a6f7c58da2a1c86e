// In PostgreSQL: eqsel, in selfuncs.c.
import { lookupFactor } from '../../query/guidance.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Datum } from '../../types/model.js';
import type { Restriction } from '../restriction.js';
import { commonValueFinder } from '../statistics/common-values.js';
import type { Operand } from '../statistics/operand.js';
import { sum } from '../statistics/samples.js';

function oneRow({ isUnique, relation }: Operand): number | null {
  return isUnique && relation !== null && relation.tuples >= 1 ? 1 / relation.tuples : null;
}

/** The share of rows that hold one value. `position` is its place among the common values, or -1. */
export function shareOfValue(operand: Operand, position: number): number {
  const unique = oneRow(operand);
  if (unique !== null) return unique;
  if (operand.stats === null) return 1 / operand.distinct;
  const frequencies = operand.commonFrequencies;
  if (position >= 0) return frequencies[position];
  if (frequencies.length > operand.values.common.length) return shareOfAnyValue(operand);
  const rest = clampProbability(1 - sum(frequencies) - operand.nullFraction);
  const share = rest / Math.max(operand.distinct - frequencies.length, 1);
  return Math.min(share, frequencies.at(-1) ?? 1);
}

/** The share of rows that hold a value which is not known until the query runs. */
export function shareOfAnyValue(operand: Operand): number {
  return oneRow(operand) ?? Math.min((1 - operand.nullFraction) / operand.distinct, operand.commonFrequencies[0] ?? 1);
}

/** Estimates `operand = value` for any number of values of the restriction's other type. */
export function equalityEstimator(restriction: Restriction): (value: Datum) => number {
  const { statement, op, collation, operand, operandOnLeft, other } = restriction;
  if (!operand.showsValuesTo(op.fn)) return () => oneRow(operand) ?? 1 / operand.distinct;
  const find = commonValueFinder(statement, operand, operandOnLeft ? op : (op.commutator ?? op), collation, other.type);
  const uncommon = shareOfValue(operand, -1);
  return (value) => {
    const position = find(value);
    return position < 0 ? uncommon : shareOfValue(operand, position);
  };
}

export function equalitySelectivity(restriction: Restriction): number {
  const { operand, other, statement } = restriction;
  if (other.kind === 'const') return equalityEstimator(restriction)(other.value);
  const { expr } = operand;
  const share = shareOfAnyValue(operand);
  if (!statement.guidance || expr.kind !== 'column') return share;
  return clampProbability(share * lookupFactor(statement.guidance, expr.rel, expr.column));
}

/** The share of rows for which a strict condition is false, given the share for which it is true. */
export function complement(operand: Operand, selectivity: number): number {
  return clampProbability(1 - selectivity - operand.nullFraction);
}
