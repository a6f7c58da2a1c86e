// Which keys a plain GROUP BY really needs, and the orders in which it can take them.
// In PostgreSQL: preprocess_groupclause, in planner.c.
import type { BaseRelation } from '../jointree/base-relation.js';
import type { PlannerLevel } from '../paths/level.js';
import { extendOrdering, leadingAmong, sameOrdering, satisfies } from '../paths/ordering.js';
import type { Ordering } from '../paths/path.js';
import type { GroupKey } from '../paths/path-details.js';
import type { AggregateExpr } from '../query/expr.js';
import { aggregateParts } from '../query/parts.js';
import { stripRelabel } from '../query/traverse.js';
import { factsOf, sortsItsInput } from './aggregates.js';
import { areSortable, sameKey, withExprs } from './keys.js';
import type { Orderings, SortedKeys } from './keys.js';

/** The GROUP BY keys, led by those of ORDER BY so that one sort can serve both. */
export function groupKeys(level: PlannerLevel): GroupKey[] {
  const { query, profile } = level;
  const written = withExprs(query, query.groupBy);
  const isNeeded = (key: GroupKey): boolean => !isDetermined(level, key, written);
  const all = profile.dropsRedundantGroupKeys ? written : written.filter(isNeeded);
  const leading: GroupKey[] = [];
  for (const sortKey of areSortable(all) ? query.orderBy : []) {
    const key = all.find((other) => sameKey(other, sortKey));
    if (!key) break;
    leading.push(key);
  }
  const rest = all.filter((key) => !leading.includes(key));
  const keepsWrittenOrder = !profile.reordersGroupKeys && leading.length < query.orderBy.length && rest.length > 0;
  return (keepsWrittenOrder ? all : [...leading, ...rest]).filter(isNeeded);
}

/** The sets of columns that tell a table's rows apart. */
function uniqueKeysOf({ profile }: PlannerLevel, relation: BaseRelation): number[][] {
  const { entry, hasChildren, indexes } = relation;
  if (profile.dropsGroupKeysByUniqueIndex) {
    return indexes
      .filter(({ index, predicate }) => index.unique && predicate.length === 0)
      .filter(({ index, keys }) =>
        keys.every(({ column }) => column > 0 && (index.nullsNotDistinct || relation.isNotNull(column))),
      )
      .map(({ keys }) => keys.map(({ column }) => column));
  }
  if (entry.kind !== 'table' || (hasChildren && entry.table.partitionBy === null)) return [];
  const primary = entry.table.indexes.filter((index) => index.primary && index.unique);
  return primary.map(({ columns }) => columns.flatMap(({ column }) => column?.number ?? []));
}

/** Whether other keys cover a unique index of the key's table, and so decide its value. */
function isDetermined(level: PlannerLevel, { expr }: GroupKey, all: readonly GroupKey[]): boolean {
  if (expr.kind !== 'column' || all.length < 2) return false;
  const grouped = new Set(
    all.flatMap((key) => (key.expr.kind === 'column' && key.expr.rel === expr.rel ? key.expr.column : [])),
  );
  const covered = uniqueKeysOf(level, level.graph.relation(expr.rel)).filter(
    (columns) => columns.length < grouped.size && columns.every((column) => grouped.has(column)),
  );
  const narrowest = covered.toSorted((a, b) => a.length - b.length).at(0);
  return narrowest !== undefined && !narrowest.includes(expr.column);
}

/** A FILTER may be all that keeps an argument from raising an error, so that argument cannot be sorted by beforehand. */
function canPresort(call: AggregateExpr): boolean {
  const { inputs, filter } = aggregateParts(call);
  const isHarmless = inputs.map(stripRelabel).every(({ kind }) => kind === 'column' || kind === 'const');
  return sortsItsInput(call) && factsOf(call).kind === 'normal' && (filter === null || isHarmless);
}

/** Extends the group order so that as many ORDER BY and DISTINCT aggregates as possible find their input sorted. */
export function withAggregateOrder(
  orderings: Orderings,
  groupOrder: Ordering,
  calls: readonly AggregateExpr[],
): Ordering {
  let remaining = calls
    .filter(canPresort)
    .map(({ distinct, orderBy, args }) =>
      (distinct.length > 0 ? distinct : orderBy).map((key) => ({ ...key, ref: -1, expr: args[key.arg] })),
    )
    .map((keys) => extendOrdering(groupOrder, orderings.of(keys).ordering))
    .filter((ordering) => ordering.every(({ values }, i) => i < groupOrder.length || values.volatileRef === 0));
  let best = { ordering: groupOrder, served: 0 };
  while (remaining.length > best.served) {
    let [ordering] = remaining;
    const unserved = remaining.filter((other) => {
      if (satisfies(other, ordering)) ordering = other;
      return !satisfies(ordering, other);
    });
    const served = remaining.length - unserved.length;
    if (served > best.served) best = { ordering, served };
    remaining = unserved;
  }
  return best.ordering;
}

/** The orders to group an input in: the query's own, and one that starts as the input is already sorted. */
export function groupOrdersFor({ profile, settings }: PlannerLevel, own: SortedKeys, given: Ordering): SortedKeys[] {
  const count = own.keys.length;
  const mayReorder = profile.reordersGroupKeys && settings.enable_group_by_reordering;
  const usable = mayReorder ? leadingAmong(given, own.ordering.slice(0, count)) : 0;
  if (usable === 0 || (usable < count && !settings.enable_incremental_sort)) return [own];
  const ordering = extendOrdering(given.slice(0, usable), own.ordering);
  if (sameOrdering(ordering, own.ordering)) return [own];
  return [own, { ordering, keys: ordering.slice(0, count).map((pathkey) => own.keys[own.ordering.indexOf(pathkey)]) }];
}
