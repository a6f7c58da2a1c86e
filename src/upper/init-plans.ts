// In PostgreSQL: SS_charge_for_initplans, in subselect.c.
import type { PlannerLevel } from '../paths/level.js';
import type { Rel } from '../paths/rel.js';
import type { SubPlan } from '../query/expr.js';

export function costOfInitPlans(initPlans: readonly SubPlan[]): number {
  return initPlans.reduce((sum, { startupCost, perCallCost }) => sum + (startupCost + perCallCost), 0);
}

/** The topmost node of a level runs its InitPlans before its first row. Nothing may be built on `rel`'s inputs after this. */
export function chargeInitPlans({ context: { initPlans }, profile }: PlannerLevel, rel: Rel): void {
  if (initPlans.length === 0) return;
  const cost = costOfInitPlans(initPlans);
  const areSafe = profile.runsInitPlansInWorkers && initPlans.every(({ parallelSafe }) => parallelSafe);
  if (!areSafe) {
    rel.partialPaths = [];
    rel.parallelSafe = false;
  }
  for (const path of [...rel.paths, ...rel.partialPaths]) {
    path.startup += cost;
    path.total += cost;
    path.parallelSafe &&= areSafe;
  }
}
