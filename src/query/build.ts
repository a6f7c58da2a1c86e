import { Relids } from '../support/relids.js';
import { Types } from '../types/builtin.js';
import type { Collation, Datum, Operator, PgType } from '../types/model.js';
import type { CoerceExpr, ColumnRef, Const, Expr, NullTest, OpExpr, Typed, RowExpr } from './expr.js';
import { WHOLE_ROW } from './expr.js';
import type { RangeEntry } from './query.js';
import { stripRelabel } from './traverse.js';

export const NO_ARGS: readonly Expr[] = [];

export function makeColumn(rel: number, column: number, of: Typed, nulledBy: Relids = Relids.EMPTY): ColumnRef {
  const { type, typmod, collation } = of;
  return { kind: 'column', type, typmod, collation, args: NO_ARGS, rel, column, nulledBy };
}

export function makeWholeRow(entry: RangeEntry, nulledBy?: Relids): ColumnRef {
  const type = entry.kind === 'table' ? entry.table.rowType : (entry.rowType ?? Types.record);
  return makeColumn(entry.id, WHOLE_ROW, { type, typmod: -1, collation: null }, nulledBy);
}

export function makeConst(type: PgType, value: Datum, typmod = -1, collation: Collation = type.collation): Const {
  return { kind: 'const', type, typmod, collation, args: NO_ARGS, value };
}

export function makeBoolean(value: boolean | null): Const {
  return makeConst(Types.bool, value);
}

/** A binary operator that yields a boolean. */
export function makeComparison(op: Operator, left: Expr, right: Expr, inputCollation: Collation): OpExpr {
  return { kind: 'op', type: Types.bool, typmod: -1, collation: null, args: [left, right], op, inputCollation };
}

function makeBool(kind: 'and' | 'or' | 'not', args: readonly Expr[]): Expr {
  return { kind, type: Types.bool, typmod: -1, collation: null, args };
}

export function makeAnd(args: readonly Expr[]): Expr {
  return args.length === 0 ? makeBoolean(true) : args.length === 1 ? args[0] : makeBool('and', args);
}

export function makeOr(args: readonly Expr[]): Expr {
  return args.length === 0 ? makeBoolean(false) : args.length === 1 ? args[0] : makeBool('or', args);
}

export function makeNot(arg: Expr): Expr {
  return makeBool('not', [arg]);
}

export function makeNullTest(arg: Expr, negated: boolean): NullTest {
  return { kind: 'null-test', type: Types.bool, typmod: -1, collation: null, args: [arg], negated, rowWise: false };
}

/** The same value under another type or collation, with no more nodes than that takes. */
export function relabel(expr: Expr, as: Typed, form: CoerceExpr['form'] = 'implicit-cast'): Expr {
  const { type, typmod, collation } = as;
  const bare = stripRelabel(expr);
  if (bare.kind === 'const') return makeConst(type, bare.value, typmod, collation);
  if (bare.type === type && bare.typmod === typmod && bare.collation === collation) return bare;
  return { kind: 'coerce', type, typmod, collation, args: [bare], via: 'relabel', form };
}

/** The conditions whose conjunction is `expr`. */
export function conjuncts(expr: Expr): readonly Expr[] {
  if (expr.kind === 'and') return expr.args;
  return expr.kind === 'const' && expr.value === true ? NO_ARGS : [expr];
}

/** Whether a condition is the constant FALSE or NULL. */
export function isNeverTrue(expr: Expr): boolean {
  return expr.kind === 'const' && expr.value !== true;
}

export function makeRow(columns: readonly { name: string; expr: Expr }[]): RowExpr {
  const args = columns.map(({ expr }) => expr);
  return { kind: 'row', type: Types.record, typmod: -1, collation: null, args, names: columns.map(({ name }) => name) };
}
