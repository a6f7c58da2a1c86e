import { adviseQuery } from '../advise/advise.js';
import { compareQuery } from '../compare/compare.js';
import { runTrial } from '../compare/trial.js';
import { type CatalogSource, readQuery } from '../planner/script.js';
import { renderPage } from './page.js';
import type { Report, ReportOptions } from './report.js';

export function writeReport(sql: string, catalog: CatalogSource, options: ReportOptions): Report {
  const source = readQuery(sql, catalog, options);
  const advice = adviseQuery(source, options);
  const comparison = compareQuery(source, options);
  const warnings = [...new Set([...advice.warnings, ...comparison.warnings])];
  return {
    html: renderPage({ title: options.title, baseline: runTrial(source), advice, comparison, warnings }),
    warnings,
  };
}
