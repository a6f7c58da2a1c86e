import type { Expr } from '../query/expr.js';
import type { Statement } from '../query/statement.js';
import type { PgType } from '../types/model.js';
import { Analysis } from './scope/analysis.js';
import { coerceImplicitly } from './typing/coerce.js';

/** For the later stages, as when a branch of a UNION has a narrower type than the result. */
export function implicitCast(statement: Statement, expr: Expr, target: PgType): Expr {
  return expr.type === target ? expr : coerceImplicitly(new Analysis(statement), expr, target);
}
