// In PostgreSQL: cost_qual_eval, in costsize.c.
import type { EstimationScope } from '../estimate/scope.js';
import { arrayLength } from '../estimate/sizes.js';
import type { Clause, ExprCost } from '../jointree/clause.js';
import type { Expr } from '../query/expr.js';
import { FREE } from './model.js';

interface Tally {
  startup: number;
  perRow: number;
}

export function costOfExprs(scope: EstimationScope, exprs: readonly Expr[]): ExprCost {
  const tally = { startup: 0, perRow: 0 };
  for (const expr of exprs) addExpr(scope, expr, tally);
  return tally;
}

export function costOfClause(scope: EstimationScope, clause: Clause): ExprCost {
  if (clause.cost !== null) return clause.cost;
  const cost = clause.arms ? costOfClauses(scope, clause.arms.flat()) : costOfExprs(scope, [clause.expr]);
  return (clause.cost = clause.isGate ? { startup: cost.startup + cost.perRow, perRow: 0 } : cost);
}

export function costOfClauses(scope: EstimationScope, clauses: readonly Clause[]): ExprCost {
  if (clauses.length <= 1) return clauses.length === 0 ? FREE : costOfClause(scope, clauses[0]);
  const tally = { startup: 0, perRow: 0 };
  for (const clause of clauses) {
    const cost = costOfClause(scope, clause);
    tally.startup += cost.startup;
    tally.perRow += cost.perRow;
  }
  return tally;
}

function addExpr(scope: EstimationScope, expr: Expr, tally: Tally): void {
  const unit = scope.statement.settings.cpu_operator_cost;
  switch (expr.kind) {
    // These are computed by a node further down, and cost no more here than a column does.
    case 'aggregate':
    case 'window-call':
    case 'placeholder':
      return;
    case 'grouping':
      tally.perRow += unit;
      return;
    case 'subplan':
      tally.startup += expr.subplan.startupCost;
      tally.perRow += expr.subplan.perCallCost;
      return;
    case 'alternatives':
      return addExpr(scope, expr.args[0], tally);
    case 'call':
      tally.perRow += expr.fn.cost * unit;
      break;
    case 'op':
    case 'distinct':
    case 'nullif':
      tally.perRow += expr.op.fn.cost * unit;
      break;
    case 'row-compare':
      for (const op of expr.ops) tally.perRow += op.fn.cost * unit;
      break;
    case 'array-op': {
      const length = arrayLength(scope, expr.args[1]);
      const comparison = expr.op.fn.cost * unit;
      if (expr.hashed) tally.startup += length * unit;
      // A linear search ends halfway on average.
      tally.perRow += expr.hashed ? unit + comparison : comparison * length * 0.5;
      break;
    }
    case 'coerce':
      if (expr.via === 'io') tally.perRow = tally.perRow + unit + unit;
      else if (expr.via === 'domain') tally.perRow += unit;
      else if (expr.via === 'array')
        tally.perRow += costOfExprs(scope, [expr.args[1]]).perRow * arrayLength(scope, expr.args[0]);
      break;
    case 'greatest':
    case 'least':
    case 'sql-value':
      tally.perRow += unit;
      break;
  }
  for (const arg of expr.args) addExpr(scope, arg, tally);
}
