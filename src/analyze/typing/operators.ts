// In PostgreSQL: make_op, in parse_oper.c.
import type { ArrayOpExpr, Expr, OpExpr } from '../../query/expr.js';
import { splitOperator } from '../../sql/operator-names.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, isPolymorphic, Types } from '../../types/builtin.js';
import type { Operator, PgType } from '../../types/model.js';
import type { TypeSystem } from '../../types/type-system.js';
import type { Analysis } from '../scope/analysis.js';
import { coerceImplicitly } from './coerce.js';
import { commonCollation, resultCollation } from './collations.js';
import { applyOverload, chooseOverload, typeResolver } from './overloads.js';
import { assumeOperator, isAssumed, isOpaque, withAssumedType } from './unknown-objects.js';

/** Choosing among some sixty operators named `=` is slow, and depends on the catalog and the search path alone. */
const choices = new WeakMap<TypeSystem, Map<string, Choice[]>>();

interface Choice {
  readonly left: PgType | null;
  readonly right: PgType;
  readonly searchPath: string;
  readonly op: Operator;
}

function exactOperator(named: readonly Operator[], left: PgType | null, right: PgType): Operator | undefined {
  const find = (a: PgType | null, b: PgType): Operator | undefined =>
    named.find((op) => op.left === a && op.right === b);
  if (left === null || (left === Types.unknown) === (right === Types.unknown)) return find(left, right);
  // An untyped literal is first taken to be of the other operand's type.
  const known = left === Types.unknown ? right : left;
  return find(known, known) ?? find(baseType(known), baseType(known));
}

function matchingOperators(
  { types, searchPath }: Analysis,
  written: string,
  left: PgType | null,
  right: PgType,
): readonly Operator[] {
  const { schema, name } = splitOperator(written);
  const named = types.visibleOperators(schema, name, searchPath);
  const exact = exactOperator(named, left, right);
  if (exact) return [exact];
  const overloads = named
    .filter((op) => (op.left === null) === (left === null))
    .map((op) => ({ op, signature: op.left ? [op.left, op.right] : [op.right] }));
  return chooseOverload(types, overloads, left ? [left, right] : [right]).map(({ op }) => op);
}

/** `mayAssume` allows a stand-in where no operator fits. */
export function resolveOperator(
  analysis: Analysis,
  name: string,
  left: PgType | null,
  right: PgType,
  at: number,
  mayAssume = false,
): Operator {
  const { types } = analysis;
  let chosen = choices.get(types);
  if (!chosen) choices.set(types, (chosen = new Map()));
  const searchPath = types.own.isEmpty ? '' : analysis.searchPath.join();
  const earlier = chosen.get(name) ?? [];
  const known = earlier.find(
    (choice) => choice.left === left && choice.right === right && choice.searchPath === searchPath,
  );
  if (known) return known.op;
  const matches = matchingOperators(analysis, name, left, right);
  if (matches.length === 1) {
    // A type that a statement has made up must not stay behind in the catalog.
    if (left?.kind !== 'opaque' && right.kind !== 'opaque')
      chosen.set(name, [...earlier, { left, right, searchPath, op: matches[0] }]);
    return matches[0];
  }
  if (mayAssume) return assumeOperator(analysis, splitOperator(name).name, left, right);
  const written = `${left ? `${types.typeName(left)} ` : ''}${name} ${types.typeName(right)}`;
  const problem = matches.length === 0 ? 'does not exist' : 'is not unique';
  const hint = name === '==' ? 'Did you mean "="?' : 'You might need to add explicit type casts.';
  throw invalidSql(`operator ${problem}: ${written}`, at, hint);
}

export function makeOperation(analysis: Analysis, name: string, left: Expr | null, right: Expr, at: number): OpExpr {
  const operands = left ? [left, right] : [right];
  const op = resolveOperator(analysis, name, left?.type ?? null, right.type, at, operands.some(isAssumed));
  const fits =
    op.left === (left?.type ?? null) &&
    op.right === right.type &&
    op.right.kind !== 'pseudo' &&
    op.left?.kind !== 'pseudo';
  const { args, type } = fits
    ? { args: operands, type: op.result }
    : applyOverload(analysis, op.left ? [op.left, op.right] : [op.right], op.result, operands, at);
  const inputCollation = commonCollation(args, at);
  return { kind: 'op', type, typmod: -1, collation: resultCollation(type, inputCollation), args, op, inputCollation };
}

/** An operation that `construct` needs to yield a boolean. */
export function makeTest(
  analysis: Analysis,
  name: string,
  left: Expr,
  right: Expr,
  construct: string,
  at: number,
): OpExpr {
  const test = makeOperation(analysis, name, left, right, at);
  if (test.type === Types.bool) return test;
  if (test.type === Types.unknown) return withAssumedType(test, Types.bool) as OpExpr;
  throw invalidSql(`${construct} requires operator ${name} to yield boolean`, at);
}

/** `value op ANY (array)`. */
export function makeArrayOperation(
  analysis: Analysis,
  name: string,
  quantifier: ArrayOpExpr['quantifier'],
  value: Expr,
  array: Expr,
  at: number,
): ArrayOpExpr {
  const element = array.type === Types.unknown ? array.type : baseType(array.type).element;
  if (!element) throw invalidSql('op ANY/ALL (array) requires array on right side', at);
  const op = resolveOperator(analysis, name, value.type, element, at, isAssumed(value) || isOpaque(element));
  if (op.result !== Types.bool && op.result !== Types.unknown) {
    throw invalidSql('op ANY/ALL (array) requires operator to yield boolean', at);
  }
  const resolve = typeResolver(analysis, [op.left!, op.right], [value.type, element], at);
  const wanted = resolve(op.right);
  const arrayType = isPolymorphic(op.right) && wanted === element ? array.type : analysis.types.arrayOf(wanted);
  if (!arrayType) throw invalidSql(`could not find array type for data type ${analysis.types.typeName(wanted)}`, at);
  const args = [
    coerceImplicitly(analysis, value, resolve(op.left!), at),
    coerceImplicitly(analysis, array, arrayType, at),
  ];
  return {
    kind: 'array-op',
    type: Types.bool,
    typmod: -1,
    collation: null,
    args,
    op,
    inputCollation: commonCollation(args, at),
    quantifier,
    hashed: false,
  };
}
