// In PostgreSQL: grouping_planner, in planner.c.
import type { Demand, LevelContext, PlannedQuery } from '../paths/context.js';
import type { PlannerLevel } from '../paths/level.js';
import { addPartialPath, addPath } from '../paths/pareto.js';
import { type Path, stackPath, UNORDERED } from '../paths/path.js';
import { exprsOf, NO_COLUMNS, type Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import type { Scan } from '../paths/scan.js';
import { isLimited, liveChildren } from '../paths/scans/plan-scans.js';
import { hasSetTargets } from '../query/properties.js';
import type { Modification, Query, SetOperation } from '../query/query.js';
import { planDistinct } from './distinct.js';
import { eagerAggregationOf } from './eager-aggregation.js';
import { planGrouping } from './grouping.js';
import { chargeInitPlans } from './init-plans.js';
import { Orderings } from './keys.js';
import { estimateLimit, limited, type LimitEstimate, rowBound, rowsWanted } from './limit.js';
import { minMaxPath, planFirstValues } from './min-max.js';
import { planOrderBy } from './order-by.js';
import { chooseProjections } from './projections.js';
import { withDroppedColumns } from './dropped-columns.js';
import { withoutIdleTableId, withRowIdentity } from './row-identity.js';
import { applyOutput, openLevel, planJoins } from './scan-join.js';
import { SetOperations } from './set-operations.js';
import { expandSets, splitAtSets } from './set-returning.js';
import { chooseSteps } from './steps.js';
import { upperRel } from './upper-rel.js';
import { simplifyWindows } from './window-list.js';
import { planWindows } from './windows.js';

export interface LevelRequest extends Demand {
  /** Whether the query was written with HAVING, which makes it one group even if the condition has moved to WHERE. */
  readonly hasHaving: boolean;
  /** Whether it is the body of a recursive CTE. */
  readonly isRecursive: boolean;
}

/** Builds the paths of one prepared query level, from its scans to its LIMIT. */
export function planLevel(query: Query, context: LevelContext, request: LevelRequest): PlannedQuery {
  const limit = estimateLimit(query, context.statement);
  const wanted = rowsWanted(request.wanted, limit);
  const own = { wanted, sortedFor: request.sortedFor, hasHaving: request.hasHaving, isRecursive: request.isRecursive };
  const { level, rel } = query.setOperation
    ? planSetQuery(query, query.setOperation, context, own, rowBound(limit))
    : planSelect(query, context, own, rowBound(limit));
  return { level, rel: finishLevel(level, rel, limit) };
}

function planSelect(prepared: Query, context: LevelContext, request: LevelRequest, bound: number): PlannedQuery {
  const identified = withRowIdentity(withDroppedColumns(prepared));
  const query = context.statement.profile.simplifiesWindowFrames ? simplifyWindows(identified) : identified;
  const firstValues = planFirstValues(query, context);
  const opened = openLevel(query, context, request.wanted);
  const narrowed = withoutIdleTableId(opened.graph);
  const level = narrowed ? openLevel(narrowed, context, request.wanted) : opened;
  const steps = chooseSteps(level, request, request.hasHaving);
  const changesRowCount =
    steps.isGrouped || query.distinct.length > 0 || steps.windows.length > 0 || hasSetTargets(query);
  level.goal.limit = changesRowCount ? -1 : bound;

  level.eager = eagerAggregationOf(level, steps);
  let rel = planJoins(level);
  const { forGrouping, forWindows, forSort, final, expandsAfterSort } = chooseProjections(level, steps);
  applyOutput(level, rel, splitAtSets(level, forGrouping, null));
  /** Runs a step, and then whatever set-returning functions its output calls. */
  const take = (given: Projection, output: Projection, step: (input: Rel, plain: Projection) => Rel): void => {
    const stages = splitAtSets(level, output, given);
    rel = step(rel, stages[0].output);
    expandSets(level, rel, stages);
  };
  const shortcut = (grouped: Rel): Path | null => firstValues && minMaxPath(level, grouped, firstValues);
  if (steps.isGrouped)
    take(forGrouping, forWindows, (input, output) => planGrouping(level, steps, input, output, shortcut));
  if (steps.windows.length > 0)
    take(forWindows, forSort, (input, output) => planWindows(level, steps.windows, input, output));
  if (query.distinct.length > 0) rel = planDistinct(level, steps, rel, forSort);
  if (query.orderBy.length > 0) {
    take(forSort, final, (input, output) =>
      planOrderBy(level, steps.sortOrder, input, output, expandsAfterSort ? -1 : bound),
    );
  }
  return { level, rel };
}

function planSetQuery(
  query: Query,
  operation: SetOperation,
  context: LevelContext,
  request: LevelRequest,
  bound: number,
): PlannedQuery {
  const needsAllRows = query.orderBy.length > 0 && !context.statement.profile.mergesSortedUnions;
  const level = openLevel(query, context, needsAllRows ? 0 : request.wanted);
  const operations = new SetOperations(level);
  const rel = request.isRecursive ? operations.planRecursion(operation) : operations.plan(operation);
  if (query.orderBy.length === 0) return { level, rel };
  const { output } = rel.cheapest;
  const keys = query.orderBy.map((key) => ({
    ...key,
    expr: exprsOf(output)[query.targets.findIndex(({ ref }) => ref === key.ref)],
  }));
  return { level, rel: planOrderBy(level, new Orderings(level).of(keys).ordering, rel, output, bound) };
}

/** Adds row locking, LIMIT and the writing of rows. Every path is kept, for the enclosing query to choose from. */
function finishLevel(level: PlannerLevel, input: Rel, estimate: LimitEstimate): Rel {
  const { query, context } = level;
  const { limit, offset, withTies, locks, modification } = query;
  const rel = upperRel(
    level,
    input,
    NO_COLUMNS,
    [limit, offset].filter((bound) => bound !== null),
  );
  // Each path that locks or writes rows has a parameter for rechecking those that changed meanwhile.
  level.statement.ids.labels.reserveSlots(input.paths.length * (Number(locks.length > 0) + Number(!!modification)));
  for (let path of input.paths) {
    if (locks.length > 0) path = locking(level, rel, path);
    if (isLimited(query)) path = limited(rel, path, { limit, offset, withTies }, estimate);
    addPath(rel, modification ? writing(level, rel, path, modification) : path);
  }
  if (rel.parallelSafe && !context.isTopLevel && locks.length === 0 && !isLimited(query)) {
    for (const path of input.partialPaths) addPartialPath(rel, path);
  }
  chargeInitPlans(level, rel);
  rel.settle();
  return rel;
}

/** A locked row may have changed, and so be out of order. */
function locking({ settings }: PlannerLevel, rel: Rel, input: Path): Path {
  const total = input.total + settings.cpu_tuple_cost * input.rows;
  return stackPath('lock-rows', rel, null, input, { total, ordering: UNORDERED, workers: 0, parallelSafe: false });
}

function writing(level: PlannerLevel, rel: Rel, input: Path, modification: Modification): Path {
  const leavesOf = (scan: Scan): Scan[] => (scan.hasChildren ? liveChildren(level, scan).flatMap(leavesOf) : [scan]);
  const target = level.relation(modification.rel);
  const leaves = target && !target.rel.isEmpty ? leavesOf(target).map(({ id }) => id) : [];
  const returns = modification.returning.length > 0;
  return stackPath('modify', rel, { modification, written: leaves.length > 0 ? leaves : [modification.rel] }, input, {
    rows: returns ? input.rows : 0,
    output: {
      ...NO_COLUMNS,
      values: modification.returning.map(({ expr }) => ({ expr, width: 0, neededAt: rel.relids })),
      width: returns ? input.width : 0,
    },
    ordering: UNORDERED,
    parallelSafe: false,
  });
}
