import { Clause } from '../jointree/clause.js';
import type { Expr } from '../query/expr.js';
import { hasColumns, isVolatile } from '../query/properties.js';

/** Only a clause remembers its estimate, and only clauses can use a multi-column list of common values. */
export type Condition = Clause | Expr;

export function exprOf(condition: Condition): Expr {
  return condition instanceof Clause ? condition.expr : condition;
}

/** Whether it has one value for the whole scan. */
export function isFixed(expr: Expr): boolean {
  return expr.kind === 'const' || (!hasColumns(expr) && !isVolatile(expr));
}
