import { type PlanOptions, planQuery } from '../../planner/plan-sql.js';
import { type CatalogSource, readScript } from '../../planner/script.js';
import { type Baseline, BASELINE_VERSION, type PlanRecord, readBaseline } from './baseline.js';
import { diffPlans } from './plan-diff.js';
import { recordPlan } from './record.js';
import { findProblems, type Problem, readRuleOptions, type RuleOptions } from './rules.js';

export interface CheckOptions extends PlanOptions, RuleOptions {}

export interface StatementCheck {
  readonly cost: number;
  /** Null if the baseline has no plan for this statement. */
  readonly baselineCost: number | null;
  readonly problems: readonly Problem[];
  /** The two plans with their differences marked `-`, `+` and `~`; empty if they are the same. */
  readonly diff: readonly string[];
}

export interface CheckResult {
  readonly passed: boolean;
  /** One for each statement of the script. */
  readonly statements: readonly StatementCheck[];
  readonly warnings: readonly string[];
  /** The present plans. Save it to accept them. */
  readonly baseline: Baseline;
}

function unmatched({ cost }: PlanRecord, message: string): StatementCheck {
  return { cost, baselineCost: null, problems: [{ rule: 'baseline', message }], diff: [] };
}

/**
 * Plans a script and compares each plan with the one in `baseline`, the parsed JSON of an earlier result's `baseline`.
 * Without a baseline (null) the check fails.
 *
 * @example
 * const { baseline } = checkSql(sql, catalog, null);
 * checkSql(sql, laterCatalog, baseline, { tolerancePercent: 25, failOn: ['whole-scan'] }).passed;
 */
export function checkSql(
  sql: string,
  catalog: CatalogSource,
  baseline: unknown,
  options: CheckOptions = {},
): CheckResult {
  const rules = readRuleOptions(options);
  const saved = baseline === null || baseline === undefined ? null : readBaseline(baseline).statements;
  const warnings = new Set<string>();
  const records = readScript(sql, catalog, options).map((source) => {
    // A baseline keeps one form, whatever EXPLAIN options the file was saved with.
    const result = planQuery({ ...source, explain: { ...source.explain, verbose: false } }, options);
    for (const warning of result.warnings) warnings.add(warning);
    return recordPlan(result, source.catalog);
  });

  const statements = records.map((record, i): StatementCheck => {
    if (!saved) return unmatched(record, 'there is no baseline');
    if (saved.length !== records.length) {
      return unmatched(record, `the number of statements changed from ${saved.length} to ${records.length}`);
    }
    const problems = findProblems(saved[i], record, rules);
    return { cost: record.cost, baselineCost: saved[i].cost, problems, diff: diffPlans(saved[i].plan, record.plan) };
  });
  return {
    passed: statements.every(({ problems }) => problems.length === 0),
    statements,
    warnings: [...warnings],
    baseline: { version: BASELINE_VERSION, statements: records },
  };
}
