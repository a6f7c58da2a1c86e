// In PostgreSQL: statext_clauselist_selectivity, in extended_stats.c.
import { Clause } from '../../jointree/clause.js';

import { commonRowsAnd, commonRowsOr, coveredGroups } from './common-rows.js';
import type { Condition } from '../conditions.js';
import { applyDependencies } from './dependencies.js';
import { relationStats } from '../statistics/relation-stats.js';
import type { RelationStats } from '../statistics/relation-stats.js';
import type { EstimationScope } from '../scope.js';

/** The estimate for the items that extended statistics cover, and the items that they don't. */
export interface PartialEstimate<Item> {
  readonly selectivity: number;
  readonly remaining: readonly Item[];
}

/** Estimates a conjunction as if its columns were independent. */
export type IndependentEstimator = (conditions: readonly Condition[]) => number;

/** Null unless all the conditions are clauses on one table, and that has extended statistics. */
export function extendedStatsFor(scope: EstimationScope, conditions: readonly Condition[]): RelationStats | null {
  let rel = 0;
  for (const condition of conditions) {
    if (!(condition instanceof Clause) || condition.baseRelCount > 1) return null;
    if (condition.relids.isEmpty) continue;
    const { single } = condition.relids;
    if (single === 0 || (rel !== 0 && single !== rel)) return null;
    rel = single;
  }
  return rel === 0 ? null : relationStats(scope.statement, scope.relation(rel));
}

/** Lists of common rows know the most, so dependencies get only what those leave. */
export function correlatedAnd(
  stats: RelationStats,
  conditions: readonly Condition[],
  independent: IndependentEstimator,
): PartialEstimate<Condition> {
  const { groups, remaining } = coveredGroups(
    stats,
    conditions.map((condition) => [condition]),
  );
  const listed = groups.reduce((product, group) => product * commonRowsAnd(stats, group, independent), 1);
  const dependent = applyDependencies(stats, remaining.flat(), independent);
  return { selectivity: listed * dependent.selectivity, remaining: dependent.remaining };
}

export function correlatedOr(
  stats: RelationStats,
  arms: readonly (readonly Condition[])[],
  independent: IndependentEstimator,
): PartialEstimate<readonly Condition[]> {
  const { groups, remaining } = coveredGroups(stats, arms);
  const shares = groups.map((group) => commonRowsOr(stats, group, independent));
  return { selectivity: shares.reduce((total, share) => total + share - total * share, 0), remaining };
}
