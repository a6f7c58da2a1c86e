import type { Catalog } from '../../catalog/catalog.js';
import type { Table } from '../../catalog/model.js';
import { tableSize } from '../../catalog/sizes.js';
import { formatCost } from '../../explain/numbers.js';
import type { PlanNode } from '../../explain/plan-tree.js';
import { planToLines } from '../../explain/text.js';
import { planQuery, type PlanResult } from '../../planner/plan-sql.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import type { Task } from '../workload/runner.js';
import type { PlanRecord } from './baseline.js';

/** An index scan without a condition also reads every row, unless a LIMIT stops it or the index is partial. */
function readsWhole(node: PlanNode, table: Table, underLimit: boolean): boolean {
  if (node.type === 'Seq Scan') return true;
  if (node.index === undefined || node.indexCondition !== undefined || underLimit) return false;
  return table.indexes.some(({ name, where }) => name === node.index && where === null);
}

/** One, unless rules have made several statements of one. */
export function plansOf({ plan, rewrittenTo }: PlanResult): PlanNode[] {
  const plans = rewrittenTo?.filter((each) => each !== 'NOTIFY') ?? [];
  return plans.length > 0 ? plans : [plan];
}

export function costOf(plans: readonly PlanNode[]): number {
  return Number(formatCost(plans.reduce((sum, { totalCost }) => sum + totalCost, 0)));
}

function wholeScans(roots: readonly PlanNode[], catalog: Catalog): PlanRecord['wholeScans'] {
  const rowsByTable = new Map<string, number>();
  const visit = (node: PlanNode, underLimit: boolean): void => {
    const table = node.relation === undefined ? undefined : catalog.findRelation(node.schema ?? null, node.relation);
    if (table?.kind === 'table' && readsWhole(node, table, underLimit)) {
      rowsByTable.set(`${quoteIdentifier(table.schema)}.${quoteIdentifier(table.name)}`, tableSize(table).tuples);
    }
    const consumesAll =
      node.type === 'Sort' || node.type === 'Hash' || node.strategy === 'Plain' || node.strategy === 'Hashed';
    for (const child of node.children) visit(child, node.type === 'Limit' || (underLimit && !consumesAll));
  };
  for (const root of roots) visit(root, false);
  return [...rowsByTable].sort(([a], [b]) => (a < b ? -1 : 1)).map(([table, rows]) => ({ table, rows }));
}

function searchLimits(result: PlanResult): string[] {
  const limits = new Set<string>(result.collapseCuts.map((cut) => cut.setting));
  if (result.searches.some(({ algorithm }) => algorithm === 'geqo')) limits.add('geqo_threshold');
  return [...limits].sort();
}

function recordPlan(result: PlanResult, catalog: Catalog): PlanRecord {
  const plans = plansOf(result);
  return {
    cost: costOf(plans),
    wholeScans: wholeScans(plans, catalog),
    searchLimits: searchLimits(result),
    plan: plans.flatMap((plan) => planToLines(plan, { costs: true, verbose: false })),
  };
}

export interface Recorded {
  readonly record: PlanRecord;
  readonly warnings: readonly string[];
}

export const RECORD_TASK: Task<null, Recorded> = {
  name: 'check',
  run(query, _, { options }) {
    // A baseline keeps one form, whatever EXPLAIN options the file was saved with.
    const result = planQuery({ ...query, explain: { ...query.explain, verbose: false } }, options);
    return { record: recordPlan(result, query.catalog), warnings: result.warnings };
  },
};
