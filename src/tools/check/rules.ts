import { formatCost } from '../../explain/numbers.js';
import { PgplanError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import type { PlanRecord } from './baseline.js';
import { shapeOf } from './plan-diff.js';

export const OPTIONAL_RULES = ['shape', 'whole-scan', 'search-limit'] as const;
export type OptionalRule = (typeof OPTIONAL_RULES)[number];

export interface RuleOptions {
  /** By how many percent the cost may rise; 10 unless given. */
  readonly tolerancePercent?: number;
  /** What else fails the check: another tree of nodes, a large table newly read whole, a newly limited join search. */
  readonly failOn?: readonly OptionalRule[];
  /** From how many rows on a table is large; 10,000 unless given. */
  readonly largeTableRows?: number;
}

export const DEFAULT_RULES: Required<RuleOptions> = { tolerancePercent: 10, failOn: [], largeTableRows: 10_000 };

export interface Problem {
  /** `baseline` means that there is none, or none for this statement. */
  readonly rule: 'baseline' | 'cost' | OptionalRule;
  readonly message: string;
}

type Rule = (before: PlanRecord, after: PlanRecord, options: Required<RuleOptions>) => string[];

const RULES: Record<'cost' | OptionalRule, Rule> = {
  cost(before, after, { tolerancePercent }) {
    if (after.cost <= before.cost * (1 + tolerancePercent / 100)) return [];
    const ratio = after.cost / before.cost;
    const rise =
      ratio < 2 ? `by ${((ratio - 1) * 100).toFixed(1)}%, ` : before.cost ? `${ratio.toFixed(1)}-fold, ` : '';
    return [
      `cost rose ${rise}from ${formatCost(before.cost)} to ${formatCost(after.cost)} (tolerance ${tolerancePercent}%)`,
    ];
  },

  shape: (before, after) => (shapeOf(before.plan) === shapeOf(after.plan) ? [] : ['the shape of the plan changed']),

  'whole-scan'(before, after, { largeTableRows }) {
    const large = ({ wholeScans }: PlanRecord): PlanRecord['wholeScans'] =>
      wholeScans.filter(({ rows }) => rows >= largeTableRows);
    const known = new Set(large(before).map(({ table }) => table));
    return large(after)
      .filter(({ table }) => !known.has(table))
      .map(({ table, rows }) => `${table} (${rows} rows) is now scanned whole`);
  },

  'search-limit': (before, after) =>
    after.searchLimits
      .filter((limit) => !before.searchLimits.includes(limit))
      .map((limit) => `the query now crosses ${limit}`),
};

export function readRuleOptions(options: RuleOptions): Required<RuleOptions> {
  const { tolerancePercent = DEFAULT_RULES.tolerancePercent, largeTableRows = DEFAULT_RULES.largeTableRows } = options;
  const { failOn = DEFAULT_RULES.failOn } = options;
  if (!(tolerancePercent >= 0)) throw new PgplanError('input', 'the tolerance must be a percentage of 0 or more');
  if (!(largeTableRows >= 0)) throw new PgplanError('input', 'the size of a large table must be 0 rows or more');
  const unknown = failOn.find((rule) => !OPTIONAL_RULES.includes(rule));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, OPTIONAL_RULES) ?? `The rules are ${OPTIONAL_RULES.join(', ')}.`;
    throw new PgplanError('input', `unknown rule "${unknown}"`, hint);
  }
  return { tolerancePercent, largeTableRows, failOn };
}

export function findProblems(before: PlanRecord, after: PlanRecord, options: Required<RuleOptions>): Problem[] {
  const rules = ['cost' as const, ...OPTIONAL_RULES.filter((rule) => options.failOn.includes(rule))];
  return rules.flatMap((rule) => RULES[rule](before, after, options).map((message) => ({ rule, message })));
}
