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

/**
 * A join's cost while it is being worked out. Joins are costed in two steps: a quick lower bound, by which most
 * candidates are dropped, and then the rest. Millions are tried, so the steps write here instead of allocating.
 */
export class JoinCost {
  startup = 0.5;
  run = 0.5;
  /** The lower bound on the total after the first step, the total after the second. */
  total = 0.5;
}

/** How soon a join that needs only one match for each outer row will find it. */
export interface FirstMatch {
  /** The share of outer rows that have a match. */
  readonly matchedFraction: number;
  /** The share of the inner rows that is read before the match comes up. */
  readonly scanFraction: number;
}
