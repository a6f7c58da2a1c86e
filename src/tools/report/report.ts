import type { CatalogSource } from '../../planner/script.js';
import type { AdviseOptions } from '../advise/advise.js';
import type { CompareOptions } from '../compare/compare.js';
import { writeReport } from './write-report.js';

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
