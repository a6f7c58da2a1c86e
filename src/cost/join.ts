import type { ExprCost } from '../jointree/clause.js';
import { UNSET } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';

/**
 * The last step for every kind of join: testing `pairs` of rows by `all` its clauses, of which its `keys` have been paid
 * for, and computing the `rows` that pass.
 */
export function finishJoin(
  cost: JoinCost,
  settings: Settings,
  pairs: number,
  all: ExprCost,
  keys: ExprCost,
  rows: number,
  output: ExprCost,
): void {
  cost.startup = cost.startup + (all.startup - keys.startup) + output.startup;
  cost.run = cost.run + (settings.cpu_tuple_cost + (all.perRow - keys.perRow)) * pairs + output.perRow * rows;
  cost.total = cost.startup + cost.run;
}

/**
 * A join's cost while it is being worked out. Joins are costed in two steps: a quick lower bound, by which most
 * candidates are dropped, and then the rest. Millions are tried, so the steps write here instead of allocating.
 * The other methods implement it and do not extend it, since V8 is slow to run a derived constructor.
 */
export class JoinCost {
  startup = UNSET;
  run = UNSET;
  /** The lower bound on the total after the first step, the total after the second. */
  total = UNSET;
}

/** How soon a join that needs only one match for each outer row will find it. */
export interface FirstMatch {
  /** The share of outer rows that have a match. */
  readonly matchedFraction: number;
  /** The share of the inner rows that is read before the match comes up. */
  readonly scanFraction: number;
}
