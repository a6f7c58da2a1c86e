import type { ExprCost } from '../jointree/clause.js';

/** Costs are in units of one sequential page read, as in PostgreSQL. */
export interface Cost {
  /** Spent before the first row comes out. */
  readonly startup: number;
  readonly total: number;
}

/** What costing needs to know of a node's input. A path is one. */
export interface Input extends Cost {
  readonly rows: number;
  readonly width: number;
}

/** The inner input of a nested loop, with what each run after the first costs. */
export interface Rescanned extends Input {
  rescanStartup: number;
  rescanTotal: number;
}

export const FREE: ExprCost = { startup: 0, perRow: 0 };

export function addCosts(a: ExprCost, b: ExprCost): ExprCost {
  return { startup: a.startup + b.startup, perRow: a.perRow + b.perRow };
}
