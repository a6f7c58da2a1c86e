import { PgplanError } from '../support/errors.js';
import { DEFAULT_SERVER_VERSION, nearestVersion, profileOf } from '../support/profile.js';
import type { Display, JsonDisplay } from './details.js';
import { plansToJson } from './json.js';
import type { PlanNode } from './plan-tree.js';
import { adviceFields, adviceLines, type Advised } from './supplied-advice.js';
import { jitLines, planToText } from './text.js';

export interface ExplainOptions {
  /** `'text'` unless given. */
  readonly format?: 'text' | 'json';
  /** False leaves out costs, rows and widths, as `EXPLAIN (COSTS OFF)` does. */
  readonly costs?: boolean;
}

/** A plan, and the options of the `EXPLAIN (...)` that its statement began with. */
export interface Explainable extends Advised {
  readonly plan: PlanNode;
  /** Set if rules turn the statement into several, or into none: all of them in order. `plan` is then the first. */
  readonly rewrittenTo?: readonly (PlanNode | 'NOTIFY')[];
  readonly serverVersion?: number;
  readonly explainOptions?: ExplainOptions & { readonly verbose?: boolean };
}

export function plansOf({ plan, rewrittenTo }: Explainable): readonly (PlanNode | 'NOTIFY')[] {
  return rewrittenTo ?? [plan];
}

export function displayOf(
  { explainOptions, serverVersion = DEFAULT_SERVER_VERSION }: Explainable,
  options: ExplainOptions,
): JsonDisplay & Required<ExplainOptions> {
  return {
    format: options.format ?? explainOptions?.format ?? 'text',
    costs: Boolean(options.costs ?? explainOptions?.costs ?? true),
    verbose: Boolean(explainOptions?.verbose),
    marksDisabled: profileOf(nearestVersion(serverVersion)).countsDisabledNodes,
  };
}

function textOf(plan: PlanNode | 'NOTIFY', result: Explainable, display: Display): string {
  if (plan === 'NOTIFY') return plan;
  const after = [...jitLines(plan, display), ...adviceLines(result)];
  return after.reduce((text, line) => `${text}\n${line}`, planToText(plan, display));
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
  const plans = plansOf(result);
  if (display.format === 'text')
    return plans.map((plan) => textOf(plan, result, display)).join('\n\n') || 'Query rewrites to nothing';
  if (display.format === 'json')
    return plansToJson(plans.map((plan) => ({ plan, display, extra: adviceFields(result) })));
  throw new PgplanError('input', `unknown EXPLAIN format "${display.format}"`, 'The formats are text and json.');
}
