import { describePlan } from '../../explain/describe-plan.js';
import type { PlanNode } from '../../explain/plan-tree.js';
import { type PlannedStatement, planStatement, type SearchName } from '../../planner/plan-statement.js';
import { type ScriptQuery, withAnalyzed, type AnalyzedQuery } from '../../planner/script.js';
import { Budget } from '../../support/budget.js';
import { PgplanError, SqlError } from '../../support/errors.js';
import type { Settings } from '../../support/settings.js';

/** One planning of a statement, among several that are set side by side. */
export interface Trial {
  /** The statement, with the settings that this trial used. */
  readonly source: ScriptQuery;
  readonly planned: PlannedStatement;
  readonly plan: PlanNode;
  readonly cost: number;
  /** How many nodes were chosen although an `enable_*` setting is off. */
  readonly disabledNodes: number;
  /** The pairs of relations that its searches tried to join: planning work, in a unit that repeats. */
  readonly pairsTried: number;
  readonly ms: number;
  readonly warnings: readonly string[];
}

export interface Skipped {
  readonly skipped: string;
}

export interface TrialOptions {
  readonly search?: SearchName;
  readonly settings?: Partial<Settings>;
  readonly timeoutMs?: number;
  readonly mostPairs?: number;
}

/** Gets what is being tried, before each of the many plannings that one call makes. */
export type Progress = (step: string) => void;

function countDisabled({ disabled, children }: PlanNode): number {
  return children.reduce((sum, child) => sum + countDisabled(child), disabled ? 1 : 0);
}

export function runTrial(original: ScriptQuery, { settings, ...options }: TrialOptions = {}): Trial {
  const source = { ...original, settings: { ...original.settings, ...settings } };
  const started = performance.now();
  const trialOf = ({ query, statement, warnings }: AnalyzedQuery): Trial => {
    const planned = planStatement(query, statement, options);
    const ms = performance.now() - started;
    const plan = describePlan(planned.plan, statement, false);
    return {
      source,
      planned,
      plan,
      cost: plan.totalCost,
      disabledNodes: countDisabled(plan),
      pairsTried: planned.searches.reduce((sum, { pairsTried }) => sum + pairsTried, 0),
      ms,
      warnings: [...warnings],
    };
  };
  return withAnalyzed(source, trialOf, new Budget(options));
}

/** Like `runTrial`, but a search that meets a limit on its work is no error. */
export function attemptTrial(source: ScriptQuery, options: TrialOptions): Trial | Skipped {
  try {
    return runTrial(source, options);
  } catch (error) {
    if (error instanceof PgplanError && !(error instanceof SqlError) && error.code === 'limit') {
      return { skipped: error.message };
    }
    throw error;
  }
}

export function isFinished(outcome: Trial | Skipped): outcome is Trial {
  return !('skipped' in outcome);
}

/** Orders plans as the planner does: fewer disabled nodes first, and then less cost. */
export function byCost(a: Trial, b: Trial): number {
  return a.disabledNodes - b.disabledNodes || a.cost - b.cost;
}

/** Settings under which no collapse limit cuts the search. */
export const NO_COLLAPSE_LIMITS = { join_collapse_limit: 2 ** 31 - 1, from_collapse_limit: 2 ** 31 - 1 } as const;
