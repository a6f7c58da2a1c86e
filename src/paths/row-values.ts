import { sameExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { isVariable, stripRelabel } from '../query/traverse.js';

/** Whether two expressions of one row are the same value, whatever their nulling marks say. */
export function sameValue(a: Expr, b: Expr): boolean {
  if (a.kind === 'column' && b.kind === 'column') return a.rel === b.rel && a.column === b.column;
  return a.kind === 'placeholder' && b.kind === 'placeholder' ? a.id === b.id : sameExpr(a, b);
}

export function isComputableFrom(expr: Expr, available: readonly Expr[]): boolean {
  if (available.some((other) => sameValue(stripRelabel(other), stripRelabel(expr)))) return true;
  if (isVariable(expr) || expr.kind === 'aggregate' || expr.kind === 'window-call' || expr.kind === 'grouping')
    return false;
  return expr.args.every((arg) => isComputableFrom(arg, available));
}
