// In PostgreSQL: create_agg_plan, in createplan.c.
import { inputOf } from '../paths/path.js';
import type { PathNode } from '../paths/path.js';
import type { FirstValue, GroupKey } from '../paths/path-details.js';
import { makeConst } from '../query/build.js';
import type { SubPlan } from '../query/expr.js';
import { Types } from '../types/builtin.js';
import { execParam } from './builder.js';
import type { PlanBuilder } from './builder.js';
import { common, passing } from './draft.js';
import type { DraftNode } from './draft.js';
import { positionOf, sortColumnFor } from './sorting.js';

function positionsOf(builder: PlanBuilder, input: DraftNode, keys: readonly Pick<GroupKey, 'expr'>[]): number[] {
  return builder.localize(keys.map(({ expr }) => expr)).map((expr) => positionOf(input, expr));
}

export function groupDraft(builder: PlanBuilder, path: PathNode<'group'> | PathNode<'aggregate'>): DraftNode {
  const input = builder.build(inputOf(path), 'keys');
  const fields = common(path, builder.targetsOf(path), [input], builder.cheapestFirst(path.detail.having));
  const keys = positionsOf(builder, input, path.detail.keys);
  if (path.kind === 'group') return { kind: 'group', ...fields, keys };
  const { strategy, split, plannedPartitions } = path.detail;
  return { kind: 'aggregate', ...fields, strategy, split, keys, rollups: null, plannedPartitions };
}

export function groupingSetsDraft(builder: PlanBuilder, path: PathNode<'grouping-sets'>): DraftNode {
  const { strategy, having, plannedPartitions } = path.detail;
  const input = builder.build(inputOf(path), 'keys');
  const firstSorted = path.detail.rollups.findIndex(({ hashed }) => !hashed);
  const rollups = path.detail.rollups.map(({ hashed, keys, sets }, i) => ({
    hashed,
    sort: hashed || i === firstSorted ? null : keys.map((key) => sortColumnFor(input, key)),
    sets: sets.map((length) => positionsOf(builder, input, keys.slice(0, length))),
  }));
  const fields = common(path, builder.targetsOf(path), [input], having);
  return {
    kind: 'aggregate',
    ...fields,
    strategy,
    split: 'simple',
    keys: rollups[0].sets[0],
    rollups,
    plannedPartitions,
  };
}

export function minMaxDraft(builder: PlanBuilder, path: PathNode<'min-max'>): DraftNode {
  for (const value of path.detail.values) addFirstValue(builder, value);
  return {
    kind: 'result',
    ...common(path, builder.targetsOf(path)),
    oneTimeFilter: builder.localize(path.detail.having),
    replaced: { step: 'MinMaxAggregate', relids: path.rel.relids },
  };
}

function addFirstValue(builder: PlanBuilder, { aggregate, level, path, cost, name, param }: FirstValue): void {
  const { ids } = level.statement;
  const subplan: SubPlan = {
    id: ids.next('subplan'),
    role: 'initplan',
    mode: 'scalar',
    name,
    hashed: false,
    inputs: [],
    outputs: [param],
    startupCost: 0,
    perCallCost: cost,
    parallelSafe: path.parallelSafe,
  };
  const limit = makeConst(Types.int8, 1);
  const scan = builder.services.draftLevel(level, path);
  builder.services.addSubplan(subplan, level, {
    kind: 'limit',
    ...passing(scan, scan),
    total: cost,
    rows: 1,
    limit,
    offset: null,
    withTies: false,
  });
  builder.level.context.initPlans.push(subplan);
  builder.precomputed.push({ expr: aggregate, by: execParam(param, aggregate) });
}

export function windowDraft(builder: PlanBuilder, path: PathNode<'window'>): DraftNode {
  const { window, name, partitionBy, orderBy, filter } = path.detail;
  const input = builder.build(inputOf(path), 'narrow');
  return {
    kind: 'window',
    ...common(path, builder.targetsOf(path), [input], filter),
    window: window.id,
    name,
    partitionBy: partitionBy.map((expr) => positionOf(input, expr)),
    orderBy: orderBy.map((expr) => positionOf(input, expr)),
    frame: window.frame,
    runConditions: window.runConditions,
  };
}
