// In PostgreSQL: nulltestsel and booltestsel, in selfuncs.c.
import type { BooleanTest } from '../../query/expr.js';
import { clampProbability } from '../../support/arithmetic.js';
import { DEFAULT_NULL, DEFAULT_UNKNOWN_CONDITION } from '../defaults.js';
import type { Operand } from '../statistics/operand.js';
import { shareOfValue } from './equality.js';

export function nullShare({ stats, expr }: Operand): number {
  if (stats !== null) return stats.nullFrac;
  return expr.kind === 'column' && expr.column < 0 ? 0 : DEFAULT_NULL;
}

/** For a boolean value that stands as a condition by itself. */
export function trueShare(operand: Operand): number {
  return operand.stats === null
    ? DEFAULT_UNKNOWN_CONDITION
    : shareOfValue(operand, operand.values.common.indexOf(true));
}

/** `IS TRUE` and its like. `asCondition` estimates the tested expression when it has no statistics. */
export function booleanTestSelectivity(
  { expected, negated }: BooleanTest,
  operand: Operand,
  asCondition: () => number,
): number {
  if (operand.stats === null && expected !== 'unknown') {
    return (expected === 'true') !== negated ? asCondition() : 1 - asCondition();
  }
  const share = operand.stats === null ? DEFAULT_NULL : truthShares(operand)[expected];
  return clampProbability(negated ? 1 - share : share);
}

function truthShares(operand: Operand): Record<BooleanTest['expected'], number> {
  const unknown = operand.nullFraction;
  const { common } = operand.values;
  if (common.length === 0) return { true: (1 - unknown) / 2, false: (1 - unknown) / 2, unknown };
  const [top] = operand.commonFrequencies;
  const isTrue = common[0] === true ? top : 1 - top - unknown;
  return { true: isTrue, false: 1 - isTrue - unknown, unknown };
}
