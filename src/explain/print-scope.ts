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

const ROLES = { cte: 'CTE', initplan: 'InitPlan', subplan: 'SubPlan' };

function subplanName({ role, id, name }: SubPlan): string {
  return `${ROLES[role]} ${name ?? id}`;
}

/** The line above its plan. */
export function subplanHeading(subplan: SubPlan, { profile, ids }: Statement): string {
  const returns = subplan.role === 'initplan' || (subplan.mode === 'scalar' && subplan.outputs.length > 0);
  if (!returns || profile.namesSubplanResults) return subplanName(subplan);
  return `${subplanName(subplan)} (returns ${subplan.outputs.map((id) => `$${ids.labels.slotOf(id)}`).join()})`;
}

/** As expressions name it. */
export function subplanReference(subplan: SubPlan): string {
  return `${subplan.hashed ? 'hashed ' : ''}${subplanName(subplan)}`;
}
