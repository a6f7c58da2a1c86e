// Which keys a plain GROUP BY really needs, and the orders in which it can take them.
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
  const { query } = level;
  const all = withExprs(query, query.groupBy);
  const leading: GroupKey[] = [];
  for (const sortKey of areSortable(all) ? query.orderBy : []) {
    const key = all.find((other) => sameKey(other, sortKey));
    if (!key) break;
    leading.push(key);
  }
  const ordered = [...leading, ...all.filter((key) => !leading.includes(key))];
  return ordered.filter((key) => !isDetermined(level, key, all));
}

/** Whether other keys cover a unique index of the key's table, and so decide its value. */
function isDetermined({ graph }: PlannerLevel, { expr }: GroupKey, all: readonly GroupKey[]): boolean {
  if (expr.kind !== 'column' || all.length < 2) return false;
  const relation = graph.relation(expr.rel);
  const grouped = new Set(
    all.flatMap((key) => (key.expr.kind === 'column' && key.expr.rel === expr.rel ? key.expr.column : [])),
  );
  const covered = relation.indexes.filter(
    ({ index, keys, predicate }) =>
      index.unique &&
      predicate.length === 0 &&
      keys.length < grouped.size &&
      keys.every(({ column }) => column > 0 && grouped.has(column) && relation.isNotNull(column)),
  );
  const narrowest = covered.toSorted((a, b) => a.keys.length - b.keys.length).at(0);
  return narrowest !== undefined && !narrowest.keys.some(({ column }) => column === expr.column);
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
export function groupOrdersFor({ settings }: PlannerLevel, own: SortedKeys, given: Ordering): SortedKeys[] {
  const count = own.keys.length;
  const usable = settings.enable_group_by_reordering ? leadingAmong(given, own.ordering.slice(0, count)) : 0;
  if (usable === 0 || (usable < count && !settings.enable_incremental_sort)) return [own];
  const ordering = extendOrdering(given.slice(0, usable), own.ordering);
  if (sameOrdering(ordering, own.ordering)) return [own];
  return [own, { ordering, keys: ordering.slice(0, count).map((pathkey) => own.keys[own.ordering.indexOf(pathkey)]) }];
}
