import type { AdviseOptions } from '../advise/advise.js';
import type { CompareOptions } from '../compare/compare.js';
import type { CatalogSource } from '../planner/script.js';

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
 * One statement's plan, join graph, searches and advice as a web page. The drawing code is loaded on first use.
 *
 * @example
 * fs.writeFileSync('plan.html', (await reportSql(sql, catalog)).html);
 *
 * @throws {PgplanError} for any bad input.
 */
export async function reportSql(sql: string, catalog: CatalogSource, options: ReportOptions = {}): Promise<Report> {
  const { writeReport } = await import('./write-report.js');
  return writeReport(sql, catalog, options);
}
