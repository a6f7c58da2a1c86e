import { describePlan } from '../explain/describe-plan.js';
import type { Explainable } from '../explain/explain.js';
import type { PlanNode } from '../explain/plan-tree.js';
import type { Settings } from '../support/settings.js';
import { planStatement, type SearchOptions, type SearchReport } from './plan-statement.js';
import {
  type CatalogSource,
  readQuery,
  readScript,
  type ScriptOptions,
  type ScriptQuery,
  withAnalyzed,
} from './script.js';

export interface PlanOptions extends ScriptOptions, SearchOptions {}

export interface PlanResult extends Explainable {
  readonly plan: PlanNode;
  /** The statement as it was written. */
  readonly sql: string;
  /** The settings that it was planned under. */
  readonly settings: Settings;
  /** Where the plan may differ from the server's, one line each. */
  readonly warnings: readonly string[];
  /** The figures of each join search that ran. */
  readonly searches: readonly SearchReport[];
  /** Analysis and planning, without parsing. */
  readonly planningMs: number;
}

export function planQuery(source: ScriptQuery, options: SearchOptions = {}): PlanResult {
  const started = performance.now();
  const { script, syntax, settings, explain } = source;
  return withAnalyzed(source, ({ query, statement, warnings }) => {
    const { plan, searches } = planStatement(query, statement, options);
    return Object.freeze({
      plan: describePlan(plan, statement, explain.verbose),
      sql: script.slice(syntax.start, syntax.end).trim(),
      settings,
      explainOptions: explain,
      warnings: [...warnings],
      searches,
      planningMs: performance.now() - started,
    });
  });
}

/**
 * Plans one statement as PostgreSQL 18 would. `SET` and `RESET` may stand before it, and it may begin with `EXPLAIN`.
 *
 * @example
 * const result = planSql('SELECT * FROM orders WHERE id = $1', catalog, { params: [7], settings: { work_mem: '64MB' } });
 * result.plan.type; // 'Index Scan'
 *
 * @throws {PgplanError} for any bad input.
 */
export function planSql(sql: string, catalog: CatalogSource, options: PlanOptions = {}): PlanResult {
  return planQuery(readQuery(sql, catalog, options), options);
}

/** Plans each statement of a script, under the settings that its `SET`s have made by then. */
export function planScript(sql: string, catalog: CatalogSource, options: PlanOptions = {}): PlanResult[] {
  return readScript(sql, catalog, options).map((source) => planQuery(source, options));
}
