import type { ExtendedStats, Table } from '../catalog/model.js';
import { Clause } from '../jointree/clause.js';
import type { Statement } from '../query/statement.js';
import { commonRowsAnd, commonRowsOr, coveredGroups } from './common-rows.js';
import type { Condition } from './conditions.js';
import { applyDependencies } from './dependencies.js';
import type { EstimationScope, RelationFacts } from './scope.js';

/** The multi-column statistics of one relation of a query. */
export interface RelationStats {
  readonly statement: Statement;
  readonly rel: number;
  readonly table: Table;
  readonly objects: readonly ExtendedStats[];
}

/** The estimate for the items that extended statistics cover, and the items that they don't. */
export interface PartialEstimate<Item> {
  readonly selectivity: number;
  readonly remaining: readonly Item[];
}

/** Estimates a conjunction as if its columns were independent. */
export type IndependentEstimator = (conditions: readonly Condition[]) => number;

const NONE: readonly ExtendedStats[] = [];

/** A partitioned table's statistics cover its partitions; any other table's cover only its own rows. */
export function extendedStatsOf(relation: RelationFacts | null | undefined): readonly ExtendedStats[] {
  if (relation?.entry.kind !== 'table') return NONE;
  const { table } = relation.entry;
  return relation.hasChildren === (table.partitionBy !== null) ? table.extendedStats : NONE;
}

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
  const relation = rel === 0 ? undefined : scope.relation(rel);
  const objects = extendedStatsOf(relation);
  if (objects.length === 0 || relation?.entry.kind !== 'table') return null;
  return { statement: scope.statement, rel, table: relation.entry.table, objects };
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

/** The number of distinct combinations of as many of `columns` as one statistics object covers, if two or more. */
export function combinedDistinct(
  objects: readonly ExtendedStats[],
  columns: readonly number[],
): ExtendedStats['nDistinct'][number] | null {
  let best: ExtendedStats['nDistinct'][number] | null = null;
  for (const { nDistinct } of objects) {
    for (const entry of nDistinct) {
      const isWider = entry.columns.length > (best?.columns.length ?? 1);
      if (isWider && entry.columns.every((column) => columns.includes(column))) best = entry;
    }
  }
  return best;
}
