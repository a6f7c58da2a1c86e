// In PostgreSQL: PathTarget, in pathnodes.h.
import { costOfExprs } from '../cost/expression.js';
import { FREE } from '../cost/model.js';
import type { ExprCost } from '../jointree/clause.js';
import type { Expr } from '../query/expr.js';
import { Relids } from '../support/relids.js';
import { typicalWidth } from '../types/width.js';
import type { PlannerLevel } from './level.js';

export interface OutputValue {
  readonly expr: Expr;
  readonly width: number;
  /** The joins that still read it. A join drops the values that nothing outside it reads. */
  readonly neededAt: Relids;
}

/**
 * The row that a path produces (PostgreSQL's PathTarget). Below the topmost join its columns carry no nulling marks:
 * a row has each column once, so the marks would add nothing.
 *
 * @exact
 */
export interface Projection {
  readonly values: readonly OutputValue[];
  readonly width: number;
  readonly cost: ExprCost;
}

export const NO_COLUMNS: Projection = { values: [], width: 0, cost: FREE };

export function exprsOf({ values }: Projection): Expr[] {
  return values.map(({ expr }) => expr);
}

export function widthOf(level: PlannerLevel, expr: Expr): number {
  const known = expr.kind === 'column' ? level.relation(expr.rel)?.columnWidths.get(expr.column) : undefined;
  return known || typicalWidth(expr.type, expr.typmod);
}

export function projectionOf(level: PlannerLevel, exprs: readonly Expr[]): Projection {
  const values = exprs.map((expr) => ({ expr, width: widthOf(level, expr), neededAt: Relids.EMPTY }));
  return { values, width: values.reduce((sum, { width }) => sum + width, 0), cost: costOfExprs(level, exprs) };
}
