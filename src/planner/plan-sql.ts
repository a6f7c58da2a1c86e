import type { Product } from '../analyze/analyze.js';
import { describePlan } from '../explain/describe-plan.js';
import type { Explainable } from '../explain/explain.js';
import type { PlanNode } from '../explain/plan-tree.js';
import type { HintReport } from '../hints/report.js';
import type { Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import type { BoundedSearch } from '../search/join-searcher.js';
import { Budget } from '../support/budget.js';
import type { Settings } from '../support/settings.js';
import type { Writable } from '../support/writable.js';
import { type CollapseCut, describeCuts, describeLevels, type JoinLevel } from './describe-joins.js';
import { type PlannedStatement, planStatement, type SearchOptions, type SearchReport } from './plan-statement.js';
import {
  type CatalogSource,
  readQuery,
  readScript,
  type ScriptOptions,
  type ScriptQuery,
  withAnalyzed,
  type AnalyzedQuery,
} from './script.js';

export interface PlanOptions extends ScriptOptions, SearchOptions {}

export interface PlanResult extends Explainable {
  readonly plan: PlanNode;
  /** The statement as it was written. */
  readonly sql: string;
  /** The major version of PostgreSQL that it was planned as. */
  readonly serverVersion: number;
  /** The settings that it was planned under. */
  readonly settings: Settings;
  /** Where the plan may differ from the server's, one line each. */
  readonly warnings: readonly string[];
  /** The figures of each join search that ran. */
  readonly searches: readonly SearchReport[];
  /** Where a collapse limit kept the search from trying some join orders. */
  readonly collapseCuts: readonly CollapseCut[];
  /** What became of each hint; unset if there is none. */
  readonly hints?: readonly HintReport[];
  /** Analysis and planning, without parsing. */
  readonly planningMs: number;
}

/** Each statement that rules make numbers its subplans from 1, and so is planned with ids of its own. */
function planProduct(source: ScriptQuery, position: number, options: SearchOptions, first: Statement): PlanNode {
  const plan = ({ products, statement, warnings }: AnalyzedQuery): PlanNode => {
    const planned = planStatement(products[position] as Query, statement, options);
    warnings.forEach((warning) => first.warn(warning));
    return describePlan(planned.plan, statement, source.explain.verbose);
  };
  return withAnalyzed(source, plan, first.budget);
}

interface DetailedPlan {
  readonly result: PlanResult;
  /** What the result was made from, which is far larger. */
  readonly planned: PlannedStatement;
}

export function planInDetail(source: ScriptQuery, options: BoundedSearch, budget = new Budget(options)): DetailedPlan {
  const started = performance.now();
  const { script, syntax, settings, explain } = source;
  const resultOf = ({ query, products, statement, warnings }: AnalyzedQuery): DetailedPlan => {
    const planned = planStatement(query, statement, options);
    const plan = describePlan(planned.plan, statement, explain.verbose);
    const planOf = (product: Product, position: number): PlanNode | 'NOTIFY' =>
      product === 'NOTIFY' ? product : product === query ? plan : planProduct(source, position, options, statement);
    const result: Writable<PlanResult> = {
      plan,
      sql: script.slice(syntax.start, syntax.end).trim(),
      serverVersion: source.profile.version,
      // A copy, since the next call may share them and the caller may change them.
      settings: { ...settings },
      explainOptions: explain,
      warnings: [],
      searches: planned.searches,
      collapseCuts: describeCuts(planned),
      planningMs: 0,
    };
    if (products.length !== 1 || products[0] !== query) result.rewrittenTo = products.map(planOf);
    if (planned.hints.length > 0) result.hints = planned.hints;
    if (warnings.size > 0) result.warnings = [...warnings];
    result.planningMs = performance.now() - started;
    return { result: Object.freeze(result), planned };
  };
  return withAnalyzed(source, resultOf, budget);
}

export function planQuery(source: ScriptQuery, options: SearchOptions = {}, budget?: Budget): PlanResult {
  return planInDetail(source, options, budget).result;
}

/**
 * Plans one statement as PostgreSQL would. `SET` and `RESET` may stand before it, and it may begin with `EXPLAIN`.
 *
 * @example
 * const result = planSql('SELECT * FROM orders WHERE id = $1', catalog, { params: [7], settings: { work_mem: '64MB' } });
 * result.plan.type; // 'Index Scan'
 *
 * @throws {PgplanError} for any bad input.
 */
export function planSql(sql: string, catalog: CatalogSource, options: PlanOptions = {}): PlanResult {
  const budget = new Budget(options);
  return planQuery(readQuery(sql, catalog, options), options, budget);
}

/** Plans each statement of a script, under the settings that its `SET`s have made by then. */
export function planScript(sql: string, catalog: CatalogSource, options: PlanOptions = {}): PlanResult[] {
  // A limit that is given is for the whole script; the default is for each statement.
  const shared = options.timeoutMs === undefined ? undefined : new Budget(options);
  return readScript(sql, catalog, options).map((source) => planQuery(source, options, shared));
}

export interface JoinDescription {
  /** The statement's own joins, then those of each subquery that is planned apart. */
  readonly levels: readonly JoinLevel[];
  readonly warnings: readonly string[];
}

/**
 * The joins of one statement as the search gets them, after subqueries are pulled up and useless joins removed.
 *
 * @example
 * describeJoins('SELECT * FROM a JOIN b USING (x) JOIN c USING (y)', catalog, { settings: { join_collapse_limit: 2 } })
 *   .levels[0].joinlist; // [['a', 'b'], 'c']
 */
export function describeJoins(sql: string, catalog: CatalogSource, options: PlanOptions = {}): JoinDescription {
  const budget = new Budget(options);
  const describe = ({ query, statement, warnings }: AnalyzedQuery): JoinDescription => ({
    levels: describeLevels(planStatement(query, statement, options)),
    warnings: [...warnings],
  });
  return withAnalyzed(readQuery(sql, catalog, options), describe, budget);
}
