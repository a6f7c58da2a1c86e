import { type PlanOptions, planScript } from '../../planner/plan-sql.js';
import type { CatalogSource } from '../../planner/script.js';
import { WorkloadBuilder } from '../workload/read-workload.js';
import { type Outcome, type WorkloadOptions, WorkloadRunner } from '../workload/runner.js';
import type { Workload } from '../workload/workload.js';
import { type Baseline, BASELINE_VERSION, type PlanRecord, readBaseline } from './baseline.js';
import { matchRecords } from './matching.js';
import { diffPlans } from './plan-diff.js';
import { RECORD_TASK, type Recorded } from './record.js';
import { findProblems, type Problem, readRuleOptions, type RuleOptions } from './rules.js';

export interface CheckOptions extends PlanOptions, RuleOptions {}

export interface StatementCheck {
  readonly name: string;
  readonly line: number;
  readonly cost: number;
  /** Null if the baseline has no plan for this statement. */
  readonly baselineCost: number | null;
  readonly problems: readonly Problem[];
  /** The two plans with their differences marked `-`, `+` and `~`; empty if they are the same. */
  readonly diff: readonly string[];
  /** Where this plan may differ from the server's. */
  readonly warnings: readonly string[];
}

export interface StatementError {
  readonly name: string;
  readonly line: number;
  /** The cause, its place and a hint. */
  readonly error: string;
}

export interface CheckResult {
  readonly passed: boolean;
  /** One for each statement that was planned. */
  readonly statements: readonly StatementCheck[];
  /** One for each that was not. */
  readonly errors: readonly StatementError[];
  /** The names of the baseline's statements that are there no more. They fail nothing. */
  readonly removed: readonly string[];
  readonly warnings: readonly string[];
  /** The present plans. Save it to accept them. A statement with an error keeps the plan that it had. */
  readonly baseline: Baseline;
}

/** Compares plans with `saved`. `common` are the warnings that hold for all, which no statement then repeats. */
export function judge(
  outcomes: readonly Outcome<Recorded>[],
  saved: readonly PlanRecord[] | null,
  rules: Required<RuleOptions>,
  common: readonly string[],
): CheckResult {
  const matches = matchRecords(
    outcomes.map(({ statement, value }) => ({ statement, record: value?.record })),
    saved ?? [],
  );
  const statements: StatementCheck[] = [];
  const errors: StatementError[] = [];
  const records: PlanRecord[] = [];
  for (const [i, { statement, value, failure }] of outcomes.entries()) {
    const { name, line, fingerprint } = statement;
    const before = matches[i];
    const kept = value?.record ?? before;
    if (kept) records.push({ name, fingerprint, ...kept });
    if (failure) {
      errors.push({ name, line, error: failure.description });
      continue;
    }
    const { record, warnings } = value;
    const message = saved ? 'the baseline has no plan for this statement' : 'there is no baseline';
    statements.push({
      name,
      line,
      cost: record.cost,
      baselineCost: before?.cost ?? null,
      problems: before ? findProblems(before, record, rules) : [{ rule: 'baseline', message }],
      diff: before ? diffPlans(before.plan, record.plan) : [],
      warnings: warnings.filter((warning) => !common.includes(warning)),
    });
  }
  const matched = new Set(matches);
  return {
    passed: errors.length === 0 && statements.every(({ problems }) => problems.length === 0),
    statements,
    errors,
    removed: (saved ?? []).flatMap((record, i) => (matched.has(record) ? [] : (record.name ?? `statement ${i + 1}`))),
    warnings: [...new Set([...common, ...statements.flatMap(({ warnings }) => warnings)])],
    baseline: { version: BASELINE_VERSION, statements: records },
  };
}

/**
 * Compares each plan of a workload with the one in `baseline`, the parsed JSON of an earlier result's `baseline`. A
 * statement that cannot be planned is listed under `errors`, and the others are still checked.
 */
export function checkWorkload(
  workload: Workload,
  catalog: CatalogSource,
  baseline: unknown,
  options: CheckOptions & WorkloadOptions = {},
): CheckResult {
  const rules = readRuleOptions(options);
  const saved = baseline === null || baseline === undefined ? null : readBaseline(baseline).statements;
  const runner = new WorkloadRunner(workload, catalog, options);
  return judge(runner.run(RECORD_TASK, null), saved, rules, runner.warnings);
}

/**
 * Like `checkWorkload` for one script, but a statement that cannot be planned throws. Without a baseline (null) the
 * check fails.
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
  const builder = new WorkloadBuilder();
  if (typeof sql === 'string') builder.add('script', sql);
  const result = checkWorkload(builder.build({ keepsRepeats: true }), catalog, baseline, options);
  // Planning the script as a whole throws the error with its place in the whole.
  if (result.errors.length > 0 || result.statements.length === 0) planScript(sql, catalog, options);
  return result;
}
