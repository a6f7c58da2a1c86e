import type { PlanNode } from './plan-tree.js';

/** The lines under a node, with EXPLAIN's labels and in its order. */
export const DETAILS = [
  ['output', 'Output'],
  ['innerUnique', 'Inner Unique'],
  ['sampling', 'Sampling'],
  ['functionCall', 'Function Call'],
  ['tableFunctionCall', 'Table Function Call'],
  ['indexCondition', 'Index Cond'],
  ['orderBy', 'Order By'],
  ['recheckCondition', 'Recheck Cond'],
  ['tidCondition', 'TID Cond'],
  ['hashCondition', 'Hash Cond'],
  ['mergeCondition', 'Merge Cond'],
  ['joinFilter', 'Join Filter'],
  ['sortKey', 'Sort Key'],
  ['presortedKey', 'Presorted Key'],
  ['groupKey', 'Group Key'],
  ['groupingSets', 'Grouping Sets'],
  ['window', 'Window'],
  ['runCondition', 'Run Condition'],
  ['replaces', 'Replaces'],
  ['oneTimeFilter', 'One-Time Filter'],
  ['filter', 'Filter'],
  ['plannedPartitions', 'Planned Partitions'],
  ['workersPlanned', 'Workers Planned'],
  ['paramsEvaluated', 'Params Evaluated'],
  ['singleCopy', 'Single Copy'],
  ['cacheKey', 'Cache Key'],
  ['cacheMode', 'Cache Mode'],
  ['cacheEstimates', 'Estimates'],
  ['targetTables', 'Target Tables'],
  ['conflictResolution', 'Conflict Resolution'],
  ['conflictArbiterIndexes', 'Conflict Arbiter Indexes'],
  ['conflictFilter', 'Conflict Filter'],
  ['subplansRemoved', 'Subplans Removed'],
] as const satisfies readonly (readonly [keyof PlanNode, string])[];

export type DetailField = (typeof DETAILS)[number][0];

const POSITIONS = new Map<string, number>(DETAILS.map(([field], i) => [field, i]));

/** Those that a node has. Asking it for each would be slower, as nodes have too many shapes for V8 to keep apart. */
export function detailsOf(node: PlanNode): (typeof DETAILS)[number][] {
  const positions: number[] = [];
  for (const field in node) {
    const position = POSITIONS.get(field);
    if (position === undefined) continue;
    let at = positions.length;
    for (; at > 0 && positions[at - 1] > position; at--) positions[at] = positions[at - 1];
    positions[at] = position;
  }
  return positions.map((position) => DETAILS[position]);
}

/** The details that `COSTS OFF` leaves out. */
export const ESTIMATED: ReadonlySet<keyof PlanNode> = new Set(['plannedPartitions', 'cacheEstimates']);

export interface Display {
  readonly costs: boolean;
  readonly verbose: boolean;
}

export interface JsonDisplay extends Display {
  /** Whether each node says if it is disabled. */
  readonly marksDisabled: boolean;
}
