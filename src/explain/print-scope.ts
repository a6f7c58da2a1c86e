import type { ColumnRef, ExecParam, Expr, InputRef, SubPlan } from '../query/expr.js';
import type { Statement } from '../query/statement.js';

/** An expression with the scope that it must be read in. */
export interface Located {
  readonly expr: Expr;
  readonly scope: PrintScope;
}

/** What an expression's references mean at the place where it stands. */
export interface PrintScope {
  readonly statement: Statement;
  column(ref: ColumnRef): string;
  /** The expression that an input computes. */
  input(ref: InputRef): Located;
  /** The expression that is passed in, or else the name of a subplan's result. */
  param(param: ExecParam): Located | string;
  windowName(window: number): string;
}

export function subplanName({ role, id, cteName }: SubPlan): string {
  return role === 'cte' ? `CTE ${cteName}` : `${role === 'initplan' ? 'InitPlan' : 'SubPlan'} ${id}`;
}

/** As expressions name it. */
export function subplanReference(subplan: SubPlan): string {
  return `${subplan.hashed ? 'hashed ' : ''}${subplanName(subplan)}`;
}
