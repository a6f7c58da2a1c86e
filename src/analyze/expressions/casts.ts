// In PostgreSQL: transformTypeCast, in parse_expr.c.
import type { Expr } from '../../query/expr.js';
import type { Cast } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, isArrayType } from '../../types/builtin.js';
import type { TypeWithModifier } from '../../types/model.js';
import type { Analysis } from '../scope/analysis.js';
import type { QueryLevel } from '../scope/level.js';
import { coerceExactly } from '../typing/coerce.js';
import { resolveType } from '../typing/type-names.js';
import { analyzeArray } from './arrays.js';
import { analyzeExpr } from './expressions.js';

export function castExplicitly(analysis: Analysis, expr: Expr, target: TypeWithModifier, at: number): Expr {
  const cast = coerceExactly(analysis, expr, target, 'explicit', at);
  if (cast) return cast;
  const { types } = analysis;
  throw invalidSql(`cannot cast type ${types.typeName(expr.type)} to ${types.typeName(target.type)}`, at);
}

export function analyzeCast(level: QueryLevel, { value, type, at }: Cast): Expr {
  // In `name 'text'`, an unknown type is more likely a column that lacks its operator.
  const target = resolveType(level.analysis, type, at !== type.at);
  const base = baseType(target.type);
  // The cast reaches the elements of `ARRAY[...]`, which then need no common type of their own.
  const expr =
    value.kind === 'array' && isArrayType(base)
      ? analyzeArray(level, value, { type: base, typmod: target.typmod })
      : analyzeExpr(level, value);
  return castExplicitly(level.analysis, expr, target, at);
}
