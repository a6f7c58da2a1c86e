import { PgplanError } from '../support/errors.js';
import { planToJson } from './json.js';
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
  readonly explainOptions?: ExplainOptions & { readonly verbose?: boolean };
}

/**
 * The plan as PostgreSQL 18's EXPLAIN prints it, without a final newline. `options` override those of a leading
 * `EXPLAIN (...)` in the SQL.
 *
 * @example
 * explain(planSql('SELECT * FROM orders WHERE id = 7', catalog), { costs: false });
 * // Index Scan using orders_pkey on orders
 * //   Index Cond: (id = 7)
 */
export function explain({ plan, explainOptions }: Explainable, options: ExplainOptions = {}): string {
  const format = options.format ?? explainOptions?.format ?? 'text';
  const costs = options.costs ?? explainOptions?.costs ?? true;
  const display = { costs, verbose: explainOptions?.verbose ?? false };
  if (format === 'text') return planToLines(plan, display).join('\n');
  if (format === 'json') return planToJson(plan, display);
  throw new PgplanError('input', `unknown EXPLAIN format "${String(format)}"`, 'The formats are text and json.');
}
