// In PostgreSQL: standard_qp_callback, in planner.c.
import type { Demand } from '../paths/context.js';
import type { PlannerLevel } from '../paths/level.js';
import { extendOrdering } from '../paths/ordering.js';
import type { GroupKey } from '../paths/path-details.js';
import { type Ordering, UNORDERED } from '../paths/path.js';
import type { SetOperation, Window } from '../query/query.js';
import { invalidSql } from '../support/errors.js';
import { Aggregates } from './aggregates.js';
import { groupKeys, withAggregateOrder } from './group-keys.js';
import { arrangeGroupingSets, type GroupingSets } from './grouping-sets.js';
import { areSortable, Orderings, type SortedKeys, UNSORTED, withExprs } from './keys.js';
import { nameWindows, windowsInOrder } from './window-list.js';

export interface WindowStep {
  readonly window: Window;
  readonly name: string;
  /** Without the keys that are constant. */
  readonly partitionBy: readonly GroupKey[];
  readonly ordering: Ordering;
}

/** The steps that a query takes above its joins, each with the order that it wants of its input. */
export interface Steps {
  readonly isGrouped: boolean;
  readonly aggregates: Aggregates;
  /** Its ordering may go on past its keys, for the sake of ordered aggregates. */
  readonly group: SortedKeys;
  readonly groupingSets: GroupingSets | null;
  readonly windows: readonly WindowStep[];
  readonly distinct: SortedKeys;
  readonly sortOrder: Ordering;
}

/** Works out the steps, and sets the level's goal to what the first of them would like. */
export function chooseSteps(level: PlannerLevel, demand: Demand, hasHaving: boolean): Steps {
  const { query, goal } = level;
  const aggregates = new Aggregates(query);
  level.aggregateStates = aggregates.states.length;
  const groupingSets = query.groupingSets && arrangeGroupingSets(level, query.groupingSets);
  const group = groupOrder(level, aggregates, groupingSets);

  const nulled = group.keys
    .filter(({ ref }) => query.groupingSets?.some((set) => !set.includes(ref)))
    .map(({ expr }) => expr);
  const orderings = new Orderings(level, level.profile.tracksGroupedValues ? nulled : []);
  const steps = {
    isGrouped: query.hasAggregates || query.groupBy.length > 0 || groupingSets !== null || hasHaving,
    aggregates,
    group,
    groupingSets,
    windows: query.windows.length === 0 ? [] : windowSteps(level, orderings),
    distinct: groupingBy(level, orderings, withExprs(query, query.distinct)),
    sortOrder: orderings.of(withExprs(query, query.orderBy)).ordering,
  };

  if (level.profile.keepsOrdersForLaterSteps)
    goal.laterOrders = [steps.windows.at(0)?.ordering ?? UNORDERED, steps.sortOrder];
  goal.groupOrder = group.ordering;
  goal.distinctOrder = steps.distinct.ordering;
  goal.setOperationOrder = demand.sortedFor ? orderForSetOperation(level, orderings, demand.sortedFor) : UNORDERED;
  // Of DISTINCT and ORDER BY, one is a prefix of the other; the longer serves both.
  const last = goal.distinctOrder.length > steps.sortOrder.length ? goal.distinctOrder : steps.sortOrder;
  goal.order =
    [group.ordering, steps.windows.at(0)?.ordering, last, goal.setOperationOrder].find((order) => order?.length) ??
    UNORDERED;
  return steps;
}

function groupOrder(level: PlannerLevel, aggregates: Aggregates, sets: GroupingSets | null): SortedKeys {
  const { query, profile, settings } = level;
  if (!sets && query.groupBy.length === 0 && !aggregates.needSortedInput) return UNSORTED;
  const orderings = new Orderings(level);
  if (sets)
    return { ordering: orderings.of(sets.chains.at(0)?.keys ?? []).ordering, keys: withExprs(query, query.groupBy) };
  const { keys, ordering } = groupingBy(level, orderings, groupKeys(level));
  const helpsAggregates = profile.presortsForAggregates && settings.enable_presorted_aggregate && areSortable(keys);
  return { ordering: helpsAggregates ? withAggregateOrder(orderings, ordering, aggregates.calls) : ordering, keys };
}

function groupingBy({ profile }: PlannerLevel, orderings: Orderings, keys: readonly GroupKey[]): SortedKeys {
  const sorted = orderings.of(keys);
  return profile.dropsRedundantGroupKeys ? sorted : { ...sorted, keys };
}

function windowSteps(level: PlannerLevel, orderings: Orderings): WindowStep[] {
  const windows = windowsInOrder(level.query);
  const names = nameWindows(windows);
  return windows.map((window, i) => windowStep(level, orderings, window, names[i]));
}

function windowStep({ query, profile }: PlannerLevel, orderings: Orderings, window: Window, name: string): WindowStep {
  if (!areSortable([...window.partitionBy, ...window.orderBy]))
    throw invalidSql('the keys of a window must be of types that can be sorted');
  const written = withExprs(query, window.partitionBy);
  const partition = orderings.of(written);
  const ordering = extendOrdering(partition.ordering, orderings.of(withExprs(query, window.orderBy)).ordering);
  return { window, name, partitionBy: profile.dropsRedundantPartitionKeys ? partition.keys : written, ordering };
}

/** A column that the set operation will cast cannot be sorted for it here. */
function orderForSetOperation(
  { query }: PlannerLevel,
  orderings: Orderings,
  { columns, comparisons }: SetOperation,
): Ordering {
  const targets = query.targets.filter(({ junk }) => !junk);
  if (comparisons.length === 0 || targets.some(({ expr }, i) => expr.type !== columns[i].type)) return UNORDERED;
  return orderings.of(targets.map(({ expr, ref }, i) => ({ ...comparisons[i], expr, ref: ref || -1 - i }))).ordering;
}
