// What a dotted name means where no relation has such a column: a SQL function's argument, or a function of the row.
import type { Expr } from '../../query/expr.js';
import { plainCall } from '../../sql/build.js';
import type { ColumnName, Expression } from '../../sql/syntax.js';
import type { PgType } from '../../types/model.js';
import { resolveColumn } from '../scope/columns.js';
import type { QueryLevel } from '../scope/level.js';
import { chooseOverload } from '../typing/overloads.js';
import { candidatesFor } from '../typing/routines.js';
import { analyzeExpr } from './expressions.js';
import { fieldsOf, selectField } from './rows.js';

/** `total` or `fn.total` is an argument, and `member.nick` or `member.*` a part of one (sql_fn_post_column_ref). */
export function asArgument({ analysis: { routine } }: QueryLevel, { names, star, at }: ColumnName): Expression | null {
  if (!routine) return null;
  const isQualified = names.length > 1 && names[0] === routine.name && routine.argumentNames.includes(names[1]);
  const [name, ...fields] = isQualified ? names.slice(1) : names;
  const number = routine.argumentNames.indexOf(name) + 1;
  if (number === 0 || fields.length > (star ? 0 : 1)) return null;
  const value: Expression = { kind: 'parameter', at, number };
  return fields.length > 0 ? { kind: 'field', at, value, name: fields[0] } : value;
}

/** `member.caption` may be `caption(member)`, which is how PostgREST and PostGraphile read computed columns. */
function asRowFunction({ analysis }: QueryLevel, row: Expression, type: PgType, name: string): Expression | null {
  const { types, searchPath } = analysis;
  const shape = { types: [type], names: [], variadic: false };
  const candidates = candidatesFor(types.routinesNamed(null, name, searchPath), shape);
  return chooseOverload(types, candidates, shape.types).length > 0 ? plainCall(null, name, [row], row.at) : null;
}

export function analyzeName(level: QueryLevel, syntax: ColumnName): Expr {
  return resolveColumn(level, syntax, (row) => {
    const { names } = syntax;
    const whole: ColumnName = { ...syntax, names: names.slice(0, -1), star: true };
    const meant = (row && asRowFunction(level, whole, row.type, names[names.length - 1])) ?? asArgument(level, syntax);
    return meant && analyzeExpr(level, meant);
  });
}

/** `(value).name`. */
export function analyzeField(level: QueryLevel, value: Expression, name: string, at: number): Expr {
  const row = analyzeExpr(level, value);
  const call =
    !fieldsOf(level, row, at)?.some((field) => field.name === name) && asRowFunction(level, value, row.type, name);
  return call ? analyzeExpr(level, call) : selectField(level, row, name, at);
}
