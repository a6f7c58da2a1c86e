// In PostgreSQL: arraycontsel, in array_selfuncs.c.
import type { Const } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { clampProbability } from '../../support/arithmetic.js';
import { baseType } from '../../types/builtin.js';
import { equalityKey } from '../../types/compare.js';
import type { Datum, Operator, PgType } from '../../types/model.js';
import { arrayElements } from '../../types/values.js';
import type { Restriction } from '../restriction.js';
import { positionsOf } from '../statistics/common-values.js';
import { Operand } from '../statistics/operand.js';
import { containedShare } from './element-counts.js';

const DEFAULT_CONTAINS = 0.005;
const DEFAULT_OVERLAP = 0.01;
/** After the elements' own frequencies come the least, the greatest, and that of NULL. */
const SUMMARY_FREQUENCIES = 3;

export function arrayDefault({ name }: Operator): number {
  return name === '&&' ? DEFAULT_OVERLAP : DEFAULT_CONTAINS;
}

/** `@>`, `<@` and `&&` between an array column and a constant. */
export function arraySelectivity({ statement, op, operand, operandOnLeft }: Restriction, constant: Const): number {
  const { name } = operandOnLeft ? op : (op.commutator ?? op);
  const type = baseType(constant.type).element;
  if (type === null || type !== baseType(operand.type).element || !isOrdered(statement, type)) return arrayDefault(op);
  const elements = arrayElements(constant.value);
  if (name === '@>' && elements.includes(null)) return 0;
  return elementsShare(
    visiblePart(statement, operand, type),
    name,
    elements.filter((element) => element !== null),
    type,
  );
}

/** `value = ANY (column)` and its relatives, as tests of containment; null if the elements have no order. */
export function membershipSelectivity(
  statement: Statement,
  column: Operand,
  value: Datum,
  type: PgType,
  isEquality: boolean,
  isAny: boolean,
): number | null {
  if (value === null) return 0;
  if (!isOrdered(statement, type)) return null;
  const share = elementsShare(visiblePart(statement, column, type), isAny === isEquality ? '@>' : '<@', [value], type);
  return isEquality ? share : 1 - share;
}

function isOrdered({ catalog }: Statement, type: PgType): boolean {
  return catalog.types.sortOperators(type).less !== null;
}

/** Under row security the statistics count only if comparing the elements is leakproof. */
function visiblePart({ catalog }: Statement, operand: Operand, type: PgType): Operand {
  return operand.showsValuesTo(catalog.types.sortOperators(type).less!.fn)
    ? operand
    : new Operand(operand.expr, operand.type);
}

/** Elements are taken to occur independently of each other. */
function elementsShare(operand: Operand, operator: string, wanted: readonly Datum[], type: PgType): number {
  const { elements } = operand.values;
  const frequencies = operand.stats?.elementFreqs ?? [];
  const isUsable = frequencies.length === elements.length + SUMMARY_FREQUENCIES;
  const rare = Math.min(DEFAULT_CONTAINS, isUsable ? frequencies[elements.length] / 2 : Math.fround(DEFAULT_CONTAINS));
  const positions = positionsOf(elements, type);
  const keys = new Set(wanted.map((element) => equalityKey(baseType(type), element)));
  const found = [...keys].map((key) => (isUsable ? (positions.get(key) ?? -1) : -1));
  const shares = found.map((position) => (position < 0 ? rare : frequencies[position]));

  let share = DEFAULT_CONTAINS;
  const counts = operand.stats?.elementCountHistogram ?? [];
  if (operator === '@>') share = shares.reduce((all, one) => all * one, 1);
  else if (operator === '&&') share = shares.reduce((any, one) => any + one - any * one, 0);
  else if (isUsable && counts.length >= 3) {
    const common = frequencies.slice(0, elements.length);
    share = containedShare({ common, nullElements: frequencies[elements.length + 2], counts }, shares, new Set(found));
  }
  return clampProbability(share) * (1 - operand.nullFraction);
}
