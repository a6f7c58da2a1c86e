import { aggregateCost, hashEntryBytes, hashSpill } from '../cost/aggregate.js';
import type { AggregateWork, Grouping } from '../cost/aggregate.js';
import { disabledCount } from '../cost/costing.js';
import { costOfExprs } from '../cost/expression.js';
import type { Cost, Input } from '../cost/model.js';
import { selectivityOfAll } from '../estimate/selectivity.js';
import type { PlannerLevel } from './level.js';
import { UNORDERED, stackPath } from './path.js';
import type { Path } from './path.js';
import type { AggregateDetail, GroupKey } from './path-details.js';
import type { Projection } from './projection.js';
import type { Rel } from './rel.js';
import type { Expr } from '../query/expr.js';
import { clampRows } from '../support/arithmetic.js';

export interface Sized extends Cost {
  readonly rows: number;
}

function afterHaving(level: PlannerLevel, { startup, total, rows }: Sized, having: readonly Expr[]): Sized {
  if (having.length === 0) return { startup, total, rows };
  const cost = costOfExprs(level, having);
  const passing = clampRows(rows * selectivityOfAll(level, having));
  return { startup: startup + cost.startup, total: total + (cost.startup + rows * cost.perRow), rows: passing };
}

export function afterComputing({ startup, total, rows }: Sized, { cost }: Projection): Sized {
  return { startup: startup + cost.startup, total: total + (cost.startup + cost.perRow * rows), rows };
}

export function sizeOfGrouping(level: PlannerLevel, input: Input, grouping: Grouping, having: readonly Expr[]): Sized {
  const rows = grouping.strategy === 'plain' ? 1 : grouping.groups;
  return afterHaving(level, { ...aggregateCost(level, input, grouping), rows }, having);
}

export function plannedPartitions(level: PlannerLevel, input: Path, work: AggregateWork, groups: number): number {
  const counted = level.profile.countsStatesInPlannedPartitions ? work : { ...work, states: 0 };
  return hashSpill(level.settings, hashEntryBytes(level, counted, input.width), groups).partitions;
}

export interface AggregateStep extends Omit<AggregateDetail, 'plannedPartitions'> {
  readonly groups: number;
  readonly work: AggregateWork;
  readonly output: Projection;
}

export function aggregated(level: PlannerLevel, rel: Rel, input: Path, step: AggregateStep): Path {
  const { strategy, split, keys, having, groups, work, output } = step;
  const grouping = { strategy, keys: keys.length, groups, work: { ...work, states: level.aggregateStates } };
  const isHashed = strategy === 'hashed';
  const keptKeys = level.profile.presortsForAggregates ? keys.length : input.ordering.length;
  const detail = {
    strategy,
    split,
    keys,
    having,
    plannedPartitions: isHashed ? plannedPartitions(level, input, work, groups) : 0,
  };
  return stackPath('aggregate', rel, detail, input, {
    ...afterComputing(sizeOfGrouping(level, input, grouping, having), output),
    output,
    // What was sorted only for the aggregates' sake is gone from the result.
    ordering: strategy === 'sorted' ? input.ordering.slice(0, keptKeys) : UNORDERED,
    ownDisabled: disabledCount(level, !isHashed || level.settings.enable_hashagg),
  });
}

/** GROUP BY without aggregates, over sorted rows. */
export function grouped(
  level: PlannerLevel,
  rel: Rel,
  input: Path,
  keys: readonly GroupKey[],
  having: readonly Expr[],
  groups: number,
): Path {
  const total = input.total + level.settings.cpu_operator_cost * input.rows * keys.length;
  const size = afterComputing(afterHaving(level, { startup: input.startup, total, rows: groups }, having), rel.output);
  return stackPath('group', rel, { keys, having }, input, { ...size, output: rel.output });
}

/** Drops the sorted rows that repeat their first `keys` pathkeys. */
export function deduplicated({ settings }: PlannerLevel, rel: Rel, input: Path, keys: number, rows: number): Path {
  return stackPath('unique', rel, { keys }, input, {
    total: input.total + settings.cpu_operator_cost * input.rows * keys,
    rows,
  });
}
