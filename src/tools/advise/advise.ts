import { type CatalogSource, readQuery, type ScriptOptions, type ScriptQuery } from '../../planner/script.js';
import { JudgeByRuns } from './actual/judge-by-runs.js';
import { chooseRun } from './actual/read-runs.js';
import { type Advice, conclude } from './advice.js';
import { ADVISE_DEFAULTS, Inquiry, type InquiryOptions } from './inquiry.js';
import { judgeByEstimates } from './judge.js';
import { COST_DOUBT } from './timing.js';

export interface AdviseOptions extends ScriptOptions, InquiryOptions {
  /** What EXPLAIN ANALYZE or auto_explain printed for the statement, as text or JSON, or that JSON parsed. */
  readonly actual?: string | object;
}

export function adviseQuery(source: ScriptQuery, options: AdviseOptions = {}): Advice {
  const inquiry = new Inquiry(source, options);
  const { baseline, effort } = inquiry;
  const run = options.actual === undefined ? null : chooseRun(options.actual, baseline.trial, effort.warnings);
  const byRun = run && new JudgeByRuns(baseline.trial, [run], run.executionMs);
  const judge = byRun ?? judgeByEstimates(baseline, effort);
  const bar = { minGain: options.minGain ?? ADVISE_DEFAULTS.minGain, doubt: COST_DOUBT };
  inquiry.explore(judge, bar);
  return conclude(inquiry, {
    judge,
    bar,
    basis: byRun ? 'actual' : 'estimated',
    before: inquiry.baselineTime(judge),
    isCutOff: !baseline.isExact,
    timed: inquiry.remedies.map((remedy) => inquiry.timed(remedy, judge)),
    misestimates: byRun?.misestimates ?? [],
  });
}

/**
 * Finds the easiest change that makes a statement markedly faster, planning included.
 *
 * @example
 * const { verdict, settings, sql, time } = adviseSql(nineJoins, catalog);
 * settings; // { join_collapse_limit: 9 }
 *
 * @throws {PgplanError} for any bad input.
 */
export function adviseSql(sql: string, catalog: CatalogSource, options: AdviseOptions = {}): Advice {
  return adviseQuery(readQuery(sql, catalog, options), options);
}
