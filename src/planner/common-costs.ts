import { SteadyRows } from '../paths/steady-rows.js';
import { planStatement } from './plan-statement.js';
import type { PlannedStatement } from './plan-statement.js';
import { withAnalyzed } from './script.js';
import type { ScriptQuery } from './script.js';

/**
 * What the join orders of several plans for one statement cost under one set of row estimates. A plan that is cheaper
 * by its own estimates but not by these owes its lead to rounding, not to a better order.
 */
export function costsUnderCommonEstimates(
  source: ScriptQuery,
  plans: readonly Pick<PlannedStatement, 'joinOrders'>[],
): number[] {
  const estimates = new SteadyRows();
  return plans.map(({ joinOrders }) =>
    withAnalyzed(
      source,
      ({ query, statement }) => planStatement(query, statement, {}, { joinOrders, estimates }).plan.root.total,
    ),
  );
}
