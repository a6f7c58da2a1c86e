import type { Expr } from '../query/expr.js';
import { forEachNodeDeep } from '../query/query-traverse.js';
import type { IdSource } from '../query/statement.js';
import { overLimit, SQL_LIMITS } from '../sql/limits.js';

// A subquery's output is copied to each place that uses it, and so is an inlined CTE. Over many levels that can double
// a statement again and again.

/** Counts the nodes that a pass copies. */
export class CopyMeter {
  private copied = 0;

  /** Returns `expr`, unless this copy of it is one too many. */
  count(expr: Expr): Expr {
    if (expr.kind === 'column') return expr;
    forEachNodeDeep(expr, () => {
      if (++this.copied <= SQL_LIMITS.expressions) return;
      throw overLimit('the statement has too many expressions once its subqueries are merged', SQL_LIMITS.expressions);
    });
    return expr;
  }
}

export function checkRelationCount(ids: IdSource): void {
  if (ids.issued('relation') <= SQL_LIMITS.relations) return;
  throw overLimit('the statement has too many relations once its CTEs are inlined', SQL_LIMITS.relations);
}
