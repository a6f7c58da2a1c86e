// SELECT min(x) FROM t   can run as   SELECT (SELECT x FROM t WHERE x IS NOT NULL ORDER BY x LIMIT 1)
// In PostgreSQL: preprocess_minmax_aggregates, in planagg.c.
import { costOfExprs } from '../cost/expression.js';
import type { LevelContext } from '../paths/context.js';
import type { PlannerLevel } from '../paths/level.js';
import { makePath } from '../paths/path.js';
import type { Path } from '../paths/path.js';
import type { FirstValue } from '../paths/path-details.js';
import { projectionOf } from '../paths/projection.js';
import { bestPath, compareFraction } from '../paths/rel.js';
import type { Rel } from '../paths/rel.js';
import { projected } from '../paths/steps.js';
import { makeNullTest } from '../query/build.js';
import { includesExpr } from '../query/equal.js';
import type { AggregateExpr } from '../query/expr.js';
import { isMutable } from '../query/properties.js';
import type { JoinTree, Query } from '../query/query.js';
import { renumberQuery } from '../query/query-traverse.js';
import { Types } from '../types/builtin.js';
import { Aggregates, factsOf } from './aggregates.js';
import { chargeInitPlans } from './init-plans.js';
import { Orderings, withExprs } from './keys.js';
import { openLevel, planJoins } from './scan-join.js';

/** An ordered scan for each of the query's aggregates, or null unless all are a MIN or MAX that has one. */
export function planFirstValues(query: Query, context: LevelContext): FirstValue[] | null {
  const isUngrouped =
    query.groupBy.length === 0 && (query.groupingSets?.length ?? 0) <= 1 && query.windows.length === 0;
  if (!query.hasAggregates || !isUngrouped || context.hasWithClause || !readsOneTable(query, query.from)) return null;
  const { calls } = new Aggregates(query);
  if (!calls.every(isMinOrMax)) return null;
  const values: Omit<FirstValue, 'param'>[] = [];
  for (const call of calls) {
    // NULLs are filtered out, so an index may keep them at either end.
    const descending = factsOf(call).sortOperator?.name === '>';
    const value =
      planFirstValue(query, context, call, descending, descending) ??
      planFirstValue(query, context, call, descending, !descending);
    if (!value) return null;
    values.push(value);
  }
  return values.map((value) => ({ ...value, param: context.statement.ids.nextPlacedParam() }));
}

function readsOneTable(query: Query, tree: JoinTree): boolean {
  if (tree.kind !== 'relation')
    return tree.kind === 'list' && tree.items.length === 1 && readsOneTable(query, tree.items[0]);
  return query.relations.some(({ id, kind }) => id === tree.id && (kind === 'table' || kind === 'append'));
}

function isMinOrMax(call: AggregateExpr): boolean {
  if (call.args.length !== 1 || call.orderBy.length > 0 || factsOf(call).sortOperator === null) return false;
  const [value] = call.args;
  return !isMutable(value) && value.type !== Types.record && value.type.kind !== 'composite';
}

function planFirstValue(
  query: Query,
  parent: LevelContext,
  aggregate: AggregateExpr,
  descending: boolean,
  nullsFirst: boolean,
): Omit<FirstValue, 'param'> | null {
  const { statement } = parent;
  const name = statement.profile.namesSubplansByKind ? statement.ids.labels.numberedName('minmax') : null;
  const [expr] = aggregate.args;
  const { equal: equality } = statement.catalog.types.sortOperators(expr.type);
  if (!equality) return null;
  const notNull = makeNullTest(expr, true);
  const { quals } = query.from;
  const subquery: Query = {
    ...query,
    targets: [{ expr, name: 'agg_target', ref: 1, junk: false }],
    from: { ...query.from, quals: includesExpr(quals, notNull) ? quals : [notNull, ...quals] },
    orderBy: [{ ref: 1, equality, ordering: factsOf(aggregate).sortOperator, descending, nullsFirst, hashable: false }],
    hasAggregates: false,
    having: [],
    distinct: [],
  };
  const level = openLevel(renumberQuery(subquery, statement.ids), parent.nested(name), 1);
  const keys = withExprs(level.query, level.query.orderBy);
  level.goal.limit = 1;
  level.goal.order = new Orderings(level).of(keys).ordering;
  const rel = planJoins(level);
  chargeInitPlans(level, rel);
  const fraction = rel.rows > 1 ? 1 / rel.rows : 1;
  const ordered = bestPath(rel.paths, compareFraction(fraction), level.goal.order);
  if (!ordered) return null;
  const path = projected(level, rel, ordered, projectionOf(level, [keys[0].expr]));
  return { aggregate, level, path, name, cost: path.startup + fraction * (path.total - path.startup) };
}

export function minMaxPath(level: PlannerLevel, rel: Rel, values: readonly FirstValue[]): Path {
  const { having } = level.query;
  const test = costOfExprs(level, having);
  const startup = values.reduce((sum, { cost }) => sum + cost, 0) + rel.output.cost.startup + test.startup;
  const total = startup + rel.output.cost.perRow + level.settings.cpu_tuple_cost + test.perRow;
  const disabled = values.reduce((sum, { path }) => sum + path.disabled, 0);
  const parallelSafe = level.profile.runsInitPlansInWorkers && values.every(({ path }) => path.parallelSafe);
  return makePath('min-max', rel, { values, having }, { startup, total, rows: 1, disabled, parallelSafe });
}
