import { type CatalogSource, readQuery } from '../../planner/script.js';
import { type AdviseOptions, adviseQuery } from '../advise/advise.js';
import { ADVISE_DEFAULTS } from '../advise/inquiry.js';
import { type CompareOptions, compareQuery } from '../compare/compare.js';
import { runTrial } from '../compare/trial.js';
import { whyPlan } from '../why/why.js';
import type { Forces } from './graph-layout.js';
import { renderPage } from './page.js';

export interface ReportOptions extends CompareOptions, AdviseOptions {
  /** A search that runs longer is shown as skipped. 5,000 unless given. The advice gets at least its own default. */
  readonly timeoutMs?: number;
  /** Names the query on the page. */
  readonly title?: string;
}

export interface Report {
  /** A whole page, which loads nothing else. */
  readonly html: string;
  readonly warnings: readonly string[];
}

/** Enough to cost every index in a join of about ten tables. */
const MOST_PAIRS_FOR_INDEXES = 30_000;

export function writeReport(sql: string, catalog: CatalogSource, options: ReportOptions, forces: Forces): Report {
  const source = readQuery(sql, catalog, options);
  // The page needs PostgreSQL's own plan, so a short limit only thins out the table of searches.
  const timeoutMs = Math.max(options.timeoutMs ?? 0, ADVISE_DEFAULTS.timeoutMs);
  const advice = adviseQuery(source, { ...options, timeoutMs });
  const comparison = compareQuery(source, options);
  const warnings = [...new Set([...advice.warnings, ...comparison.warnings])];
  // The graph is the same for every search that keeps to the collapse limits.
  const baseline = runTrial(source, advice.time.isCutOff ? { search: 'goo' } : {});
  const why = advice.time.isCutOff ? null : whyPlan(baseline, { timeoutMs, onProgress: options.onProgress }, MOST_PAIRS_FOR_INDEXES);
  return {
    html: renderPage({ title: options.title, baseline, advice, comparison, why, warnings }, forces),
    warnings,
  };
}

/**
 * One statement's plan, join graph, searches, advice and unused indexes as a web page. The layout library is loaded on first use.
 *
 * @example
 * fs.writeFileSync('plan.html', (await reportSql(sql, catalog)).html);
 *
 * @throws {PgplanError} for any bad input.
 */
export async function reportSql(sql: string, catalog: CatalogSource, options: ReportOptions = {}): Promise<Report> {
  return writeReport(sql, catalog, options, await import('d3-force'));
}
