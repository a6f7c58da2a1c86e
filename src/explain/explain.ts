import { PgplanError } from '../support/errors.js';
import { DEFAULT_SERVER_VERSION, nearestVersion, profileOf } from '../support/profile.js';
import type { JsonDisplay } from './details.js';
import { plansToJson } from './json.js';
import type { PlanNode } from './plan-tree.js';
import { planToLines } from './text.js';

export interface ExplainOptions {
  /** `'text'` unless given. */
  readonly format?: 'text' | 'json';
  /** False leaves out costs, rows and widths, as `EXPLAIN (COSTS OFF)` does. */
  readonly costs?: boolean;
}

/** A plan, and the options of the `EXPLAIN (...)` that its statement began with. */
export interface Explainable {
  readonly plan: PlanNode;
  readonly serverVersion?: number;
  readonly explainOptions?: ExplainOptions & { readonly verbose?: boolean };
}

export function displayOf(
  { explainOptions, serverVersion = DEFAULT_SERVER_VERSION }: Explainable,
  options: ExplainOptions,
): JsonDisplay & Required<ExplainOptions> {
  return {
    format: options.format ?? explainOptions?.format ?? 'text',
    costs: options.costs ?? explainOptions?.costs ?? true,
    verbose: explainOptions?.verbose ?? false,
    marksDisabled: profileOf(nearestVersion(serverVersion)).countsDisabledNodes,
  };
}

/**
 * The plan as PostgreSQL's EXPLAIN prints it, without a final newline. `options` override those of a leading
 * `EXPLAIN (...)` in the SQL.
 *
 * @example
 * explain(planSql('SELECT * FROM orders WHERE id = 7', catalog), { costs: false });
 * // Index Scan using orders_pkey on orders
 * //   Index Cond: (id = 7)
 */
export function explain(result: Explainable, options: ExplainOptions = {}): string {
  const display = displayOf(result, options);
  if (display.format === 'text') return planToLines(result.plan, display).join('\n');
  if (display.format === 'json') return plansToJson([{ plan: result.plan, display }]);
  throw new PgplanError('input', `unknown EXPLAIN format "${display.format}"`, 'The formats are text and json.');
}
