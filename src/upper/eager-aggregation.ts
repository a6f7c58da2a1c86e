// Whether a query's aggregates may be begun below its joins (PostgreSQL's setup_eager_aggregation).

import { type EagerAggregation, groupsExactly } from '../paths/eager/early-groups.js';
import type { PlannerLevel } from '../paths/level.js';
import { includesExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { hasSetTargets, isVolatile } from '../query/properties.js';
import { collect, columnsOf } from '../query/traverse.js';
import { Relids } from '../support/relids.js';
import { asPartial, factsOf } from './aggregates.js';
import { Orderings } from './keys.js';
import type { Steps } from './steps.js';

export function eagerAggregationOf(level: PlannerLevel, { group, aggregates }: Steps): EagerAggregation | null {
  const { query, graph, statement } = level;
  if (!level.profile.aggregatesEagerly || !level.settings.enable_eager_aggregate) return null;
  if (graph.relations.length < 2 || group.keys.length === 0 || query.groupingSets !== null) return null;
  if (aggregates.calls.length === 0 || !aggregates.canSplit || hasSetTargets(query)) return null;
  // A state that grows with its input, such as array_agg's, could make joined rows of any size.
  if (aggregates.states.some((call) => factsOf(call).stateSpace < 0)) return null;
  if (!group.keys.every(({ expr }) => expr.kind === 'column' && groupsExactly(statement, expr))) return null;

  // An aggregate would see rows that a later join, and with it a policy, might have removed.
  const isGuarded = query.relations.some((entry) => 'securityQuals' in entry && entry.securityQuals?.length);
  if (aggregates.calls.some((call) => isVolatile(call) || (isGuarded && !call.fn.leakproof))) return null;
  const aggregated = aggregates.calls.reduce((all, call) => all.union(level.relidsOf(call)), Relids.EMPTY);
  const results = [...query.targets.map(({ expr }) => expr), ...query.having];
  const outside = collect(results, (node): node is Expr => ['column', 'aggregate', 'grouping'].includes(node.kind));
  if (graph.baseRels.isSubsetOf(aggregated) || outside.some(({ kind }) => kind === 'grouping')) return null;

  const orderings = new Orderings(level);
  return {
    keys: group.keys.map((key, i) => ({
      key,
      equals: [key.expr, ...group.ordering[i].values.members.map(({ expr }) => expr)],
    })),
    states: aggregates.calls.map(asPartial),
    aggregated,
    consumed: columnsOf(aggregates.calls).filter((column) => !includesExpr(outside, column)),
    work: aggregates.work(level, 'partial'),
    orderOf: (keys) => orderings.of(keys).ordering,
  };
}
