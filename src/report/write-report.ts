import { ADVISE_DEFAULTS, adviseQuery } from '../advise/advise.js';
import { compareQuery } from '../compare/compare.js';
import { runTrial } from '../compare/trial.js';
import { type CatalogSource, readQuery } from '../planner/script.js';
import { renderPage } from './page.js';
import type { Report, ReportOptions } from './report.js';

export function writeReport(sql: string, catalog: CatalogSource, options: ReportOptions): Report {
  const source = readQuery(sql, catalog, options);
  // The page needs PostgreSQL's own plan, so a short limit only thins out the table of searches.
  const timeoutMs = Math.max(options.timeoutMs ?? 0, ADVISE_DEFAULTS.timeoutMs);
  const advice = adviseQuery(source, { ...options, timeoutMs });
  const comparison = compareQuery(source, options);
  const warnings = [...new Set([...advice.warnings, ...comparison.warnings])];
  return {
    html: renderPage({ title: options.title, baseline: runTrial(source), advice, comparison, warnings }),
    warnings,
  };
}
