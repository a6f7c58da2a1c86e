// In PostgreSQL: create_agg_plan, in createplan.c.
import type { FirstValue, GroupKey } from '../paths/path-details.js';
import { inputOf, type PathNode } from '../paths/path.js';
import { makeConst } from '../query/build.js';
import type { SubPlan } from '../query/expr.js';
import { Types } from '../types/builtin.js';
import { execParam, type PlanBuilder } from './builder.js';
import { common, type DraftNode, passing, withFields } from './draft.js';
import { positionOf, sortColumnFor } from './sorting.js';

function positionsOf(builder: PlanBuilder, input: DraftNode, keys: readonly Pick<GroupKey, 'expr'>[]): number[] {
  return builder.localize(keys.map(({ expr }) => expr)).map((expr) => positionOf(input, expr));
}

export function groupDraft(builder: PlanBuilder, path: PathNode<'group'> | PathNode<'aggregate'>): DraftNode {
  const input = builder.build(inputOf(path), 'keys');
  const fields = common(path, builder.targetsOf(path), [input], builder.cheapestFirst(path.detail.having));
  const keys = positionsOf(builder, input, path.detail.keys);
  if (path.kind === 'group') return withFields(fields, { kind: 'group', keys });
  const { strategy, split, plannedPartitions } = path.detail;
  return withFields(fields, { kind: 'aggregate', strategy, split, keys, rollups: null, plannedPartitions });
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
  return withFields(fields, {
    kind: 'aggregate',
    strategy,
    split: 'simple',
    keys: rollups[0].sets[0],
    rollups,
    plannedPartitions,
  });
}

export function minMaxDraft(builder: PlanBuilder, path: PathNode<'min-max'>): DraftNode {
  for (const value of path.detail.values) addFirstValue(builder, value);
  return withFields(common(path, builder.targetsOf(path)), {
    kind: 'result',
    oneTimeFilter: builder.localize(path.detail.having),
    replaced: { step: 'MinMaxAggregate', relids: path.rel.relids },
  });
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
  builder.services.addSubplan(
    subplan,
    level,
    withFields(passing(scan, scan), { kind: 'limit', total: cost, rows: 1, limit, offset: null, withTies: false }),
  );
  builder.level.context.initPlans.push(subplan);
  builder.precomputed.push({ expr: aggregate, by: execParam(param, aggregate) });
}

export function windowDraft(builder: PlanBuilder, path: PathNode<'window'>): DraftNode {
  const { window, name, partitionBy, orderBy, filter } = path.detail;
  const input = builder.build(inputOf(path), 'narrow');
  return withFields(common(path, builder.targetsOf(path), [input], filter), {
    kind: 'window',
    window: window.id,
    name,
    partitionBy: partitionBy.map((expr) => positionOf(input, expr)),
    orderBy: orderBy.map((expr) => positionOf(input, expr)),
    frame: window.frame,
    runConditions: window.runConditions,
  });
}
