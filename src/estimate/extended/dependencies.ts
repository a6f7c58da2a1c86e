// In PostgreSQL: dependencies_clauselist_selectivity, in dependencies.c.
import type { ExtendedStats } from '../../catalog/model.js';
import type { Expr } from '../../query/expr.js';
import { clampProbability } from '../../support/arithmetic.js';
import { exprOf, isFixed } from '../conditions.js';
import type { Condition } from '../conditions.js';
import type { RelationStats } from '../statistics/relation-stats.js';
import type { IndependentEstimator, PartialEstimate } from './extended-stats.js';

type Dependency = ExtendedStats['dependencies'][number];

/** Where one column decides another, an equality on the second says little that the first has not said. */
export function applyDependencies(
  stats: RelationStats,
  conditions: readonly Condition[],
  independent: IndependentEstimator,
): PartialEstimate<Condition> {
  const pinned = conditions.map((condition) => pinnedColumn(stats, exprOf(condition)));
  const chain = strongestChain(
    stats.objects.flatMap((object) => object.dependencies),
    new Set(pinned),
  );

  const shares = new Map<number, number>();
  for (const column of [...new Set(chain.flatMap(({ from, to }) => [...from, to]))].sort((a, b) => a - b)) {
    shares.set(column, independent(conditions.filter((_, i) => pinned[i] === column)));
  }
  // Each implied column's share becomes conditional on the columns that imply it.
  for (const { from, to, degree } of chain.reverse()) {
    const implying = from.reduce((product, column) => product * (shares.get(column) ?? 1), 1);
    const implied = shares.get(to) ?? 1;
    shares.set(to, (implying <= implied ? degree : (degree * implied) / implying) + (1 - degree) * implied);
  }
  return {
    selectivity: clampProbability([...shares.values()].reduce((product, share) => product * share, 1)),
    remaining: conditions.filter((_, i) => !shares.has(pinned[i])),
  };
}

/** The widest and then strongest dependencies among `columns`, each taking its implied column out of play. */
function strongestChain(dependencies: readonly Dependency[], columns: Set<number>): Dependency[] {
  const ranked = dependencies.toReversed().sort((a, b) => b.from.length - a.from.length || b.degree - a.degree);
  return ranked.filter(({ from, to }) => from.every((column) => columns.has(column)) && columns.delete(to));
}

/** The column that a condition ties to one value or a list of values, or 0. */
function pinnedColumn(stats: RelationStats, expr: Expr): number {
  switch (expr.kind) {
    case 'op':
      if (expr.op.restrictEstimator !== 'eqsel') return 0;
      return isFixed(expr.args[1])
        ? stats.columnOf(expr.args[0])
        : isFixed(expr.args[0])
          ? stats.columnOf(expr.args[1])
          : 0;
    case 'array-op': {
      const isList = expr.quantifier === 'any' && expr.op.restrictEstimator === 'eqsel' && isFixed(expr.args[1]);
      return isList ? stats.columnOf(expr.args[0]) : 0;
    }
    case 'or': {
      const columns = expr.args.map((arm) => pinnedColumn(stats, arm));
      return columns.every((column) => column === columns[0]) ? columns[0] : 0;
    }
    case 'not':
      return stats.columnOf(expr.args[0]);
    default:
      return stats.columnOf(expr);
  }
}
