import type { Statement } from '../../query/statement.js';
import { baseType, Types } from '../../types/builtin.js';
import { isDeterministic } from '../../types/collation.js';
import { equalityKey } from '../../types/compare.js';
import type { Collation, Datum, Operator, PgType } from '../../types/model.js';
import { envOf, operatorTest, seenAs } from './comparisons.js';
import type { Operand } from './operand.js';

type Positions = ReadonlyMap<unknown, number>;

/** Derived from the catalog alone, and gone with it. */
const POSITIONS = new WeakMap<readonly Datum[], Map<PgType, Positions>>();

const INTERCHANGEABLE: readonly (readonly PgType[])[] = [
  [Types.int2, Types.int4, Types.int8],
  [Types.float4, Types.float8],
  [Types.text, Types.name],
];

/** The position of each value by its `equalityKey`. */
export function positionsOf(values: readonly Datum[], type: PgType): Positions {
  let byType = POSITIONS.get(values);
  if (byType === undefined) POSITIONS.set(values, (byType = new Map()));
  let positions = byType.get(type);
  if (positions === undefined) {
    positions = new Map(values.map((value, i) => [equalityKey(baseType(type), value), i] as const).reverse());
    byType.set(type, positions);
  }
  return positions;
}

/** An extension's equality, written in C, is taken to hold between values with the same text. */
function isPlainEquality({ name, fn, canMerge, canHash }: Operator): boolean {
  return name === '=' && (canMerge || canHash) && (fn.origin !== 'catalog' || (fn.body === null && fn.cost <= 1));
}

/** Finds the position of the operand's common value that `op` equates with a value of `valueType`, or -1. */
export function commonValueFinder(
  statement: Statement,
  operand: Operand,
  op: Operator,
  collation: Collation,
  valueType: PgType,
): (value: Datum) => number {
  const { common } = operand.values;
  if (common.length === 0) return () => -1;
  const own = seenAs(op.left, operand.sampledAs.type);
  const other = seenAs(op.right, valueType);
  const shareKeys = own === other || INTERCHANGEABLE.some((group) => group.includes(own) && group.includes(other));
  if (isPlainEquality(op) && shareKeys && isDeterministic(collation, envOf(statement))) {
    const positions = positionsOf(common, own);
    return (value) => positions.get(equalityKey(other, value)) ?? -1;
  }
  const equals = operatorTest(statement, op, collation, own, other);
  return (value) => common.findIndex((candidate) => equals(candidate, value));
}

/** For each common value of `left`, its position among those of `right`, or -1. */
export function matchCommonValues(
  statement: Statement,
  left: Operand,
  right: Operand,
  op: Operator,
  collation: Collation,
): number[] {
  return left.values.common.map(
    commonValueFinder(statement, right, op.commutator ?? op, collation, left.sampledAs.type),
  );
}
