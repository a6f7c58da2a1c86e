import type { CallExpr, Expr } from '../../query/expr.js';
import { baseType, Types } from '../../types/builtin.js';
import type { Operator, PgType, Routine } from '../../types/model.js';
import type { Analysis } from '../scope/analysis.js';
import { commonCollation } from './collations.js';

// A catalog that is not complete may lack an extension's functions, operators and casts. Each gets a stand-in with
// PostgreSQL's default estimates, and a warning. A stand-in's result is untyped, like a literal, and takes the type that
// its use asks for.

/** Whether the database may have an object in this schema that the catalog lacks. Snapshots pass over one schema. */
export function mayBeUnlisted({ types }: Analysis, schema: string | null): boolean {
  return !types.isComplete || schema === 'information_schema';
}

export function isOpaque(type: PgType): boolean {
  const base = baseType(type);
  return (base.element ?? base).kind === 'opaque';
}

/** Whether an operand's type is one that pgplan cannot reason about. */
export function isAssumed(expr: Expr): boolean {
  return isOpaque(expr.type) || (expr.type === Types.unknown && (expr.kind === 'call' || expr.kind === 'op'));
}

/** A stand-in's result as a value of `type`; undefined for any other expression. */
export function withAssumedType(expr: Expr, type: PgType): Expr | undefined {
  return expr.kind === 'call' || expr.kind === 'op' ? { ...expr, type, collation: type.collation } : undefined;
}

export function assumeCall(analysis: Analysis, name: string, args: readonly Expr[]): CallExpr {
  analysis.statement.warn(`function ${name} is not known; it is planned with default estimates`);
  const argumentTypes = args.map((arg) => arg.type);
  return {
    kind: 'call',
    type: Types.unknown,
    typmod: -1,
    collation: null,
    args,
    fn: analysis.types.standInRoutine(name, argumentTypes, Types.unknown),
    form: 'call',
    variadic: false,
    inputCollation: commonCollation(args),
  };
}

/** `<->`, `<=>`, `<#>` and their like, which by custom measure a distance. */
const DISTANCE_OPERATOR = /^<.+>$/;

export function assumeOperator(analysis: Analysis, name: string, left: PgType | null, right: PgType): Operator {
  const { types } = analysis;
  const orOther = (type: PgType, other: PgType | null): PgType => (type === Types.unknown ? (other ?? type) : type);
  const [from, to] = [left && orOther(left, right), orOther(right, left)];
  const written = [from && types.typeName(from), name, types.typeName(to)].filter(Boolean).join(' ');
  analysis.statement.warn(`operator ${written} is not known; it is planned with default estimates`);
  return types.standInOperator(name, from, to, DISTANCE_OPERATOR.test(name) ? Types.float8 : Types.unknown);
}

export function assumeCast(analysis: Analysis, source: PgType, target: PgType): Routine {
  const [from, to] = [source, target].map((type) => analysis.types.typeName(type));
  analysis.statement.warn(`the cast from ${from} to ${to} is not known; it is planned as one function call`);
  return analysis.types.standInRoutine(target.name, [source], target);
}

/** Whether an unknown name is more likely a slip for `known` than an extension's, which often adds a prefix. */
export function looksMisspelt(name: string, known: string | undefined): boolean {
  return known !== undefined && Math.abs(known.length - name.length) <= 1;
}
