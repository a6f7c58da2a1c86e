// What the join orders of several plans for one statement cost under one set of row estimates. A plan that is cheaper
// by its own estimates but not by these owes its lead to rounding, not to a better order.
import { SteadyRows } from '../paths/steady-rows.js';
import { internals } from '../support/internals.js';
import type { Relids } from '../support/relids.js';
import { planStatement } from './plan-statement.js';
import type { PlannedStatement } from './plan-statement.js';
import { withAnalyzed } from './script.js';
import type { ScriptQuery } from './script.js';

type Ordered = Pick<PlannedStatement, 'joinOrders'>;

/** Costs each join order once: a second time, it would meet the very estimates that it made or met the first. */
class OrderCosts {
  private readonly known = new Map<string, number>();

  constructor(private readonly source: ScriptQuery) {}

  of({ joinOrders }: Ordered, estimates: SteadyRows): number {
    const key = JSON.stringify(joinOrders);
    const cost =
      this.known.get(key) ??
      withAnalyzed(
        this.source,
        ({ query, statement }) => planStatement(query, statement, {}, { joinOrders, estimates }).plan.root.total,
      );
    if (internals.takesShortcuts) this.known.set(key, cost);
    return cost;
  }
}

/** The first plan that has a join settles its estimate for all. */
export function costsUnderCommonEstimates(source: ScriptQuery, plans: readonly Ordered[]): number[] {
  const [costs, estimates] = [new OrderCosts(source), new SteadyRows()];
  return plans.map((plan) => costs.of(plan, estimates));
}

/** Adds to other estimates, and leaves those as they are. */
class FurtherRows extends SteadyRows {
  constructor(private readonly given: SteadyRows) {
    super();
  }

  override get(relids: Relids): number | undefined {
    return this.given.get(relids) ?? super.get(relids);
  }
}

/** A plan that others are set against. Each shares estimates with this one alone, so their order does not matter. */
export class Yardstick {
  readonly cost: number;
  private readonly costs: OrderCosts;
  private readonly estimates = new SteadyRows();

  constructor(source: ScriptQuery, plan: Ordered) {
    this.costs = new OrderCosts(source);
    this.cost = this.costs.of(plan, this.estimates);
  }

  costOf(other: Ordered): number {
    return this.costs.of(other, new FurtherRows(this.estimates));
  }
}
