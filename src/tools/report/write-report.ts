// Apart from report.ts, whose declarations are public and must not need the layout library's types.
import { reusingAnalysis } from '../../planner/reuse.js';
import { type CatalogSource, readQuery } from '../../planner/script.js';
import { adviseQuery } from '../advise/advise.js';
import { ADVISE_DEFAULTS } from '../advise/inquiry.js';
import { compareQuery } from '../compare/compare.js';
import { runTrial } from '../compare/trial.js';
import { whyPlan } from '../why/why.js';
import type { Forces } from './graph-layout.js';
import { renderPage } from './page.js';
import type { Report, ReportOptions } from './report.js';

/** Enough to cost every index in a join of about ten tables. */
const MOST_PAIRS_FOR_INDEXES = 30_000;

export function writeReport(sql: string, catalog: CatalogSource, options: ReportOptions, forces: Forces): Report {
  const source = reusingAnalysis(readQuery(sql, catalog, options));
  // The page needs PostgreSQL's own plan, so a short limit only thins out the table of searches.
  const timeoutMs = Math.max(options.timeoutMs ?? 0, ADVISE_DEFAULTS.timeoutMs);
  const advice = adviseQuery(source, { ...options, timeoutMs });
  const comparison = compareQuery(source, options);
  const warnings = [...new Set([...advice.warnings, ...comparison.warnings])];
  // The graph is the same for every search that keeps to the collapse limits.
  const baseline = runTrial(source, advice.time.isCutOff ? { search: 'goo' } : {});
  const why = advice.time.isCutOff
    ? null
    : whyPlan(baseline, { timeoutMs, onProgress: options.onProgress }, MOST_PAIRS_FOR_INDEXES);
  return {
    html: renderPage({ title: options.title, baseline, advice, comparison, why, warnings }, forces),
    warnings,
  };
}
