// In PostgreSQL: query_is_distinct_for, in analyzejoins.c.
import { hasSetTargets } from '../../query/properties.js';
import type { Query, SortKey } from '../../query/query.js';
import type { Operator } from '../../types/model.js';
import { hasGrouping } from '../entries.js';

/** Whether two equality operators agree on which values are equal. */
function areCompatibleEqualities(a: Operator, b: Operator): boolean {
  const isEqualityMethod = (method: string): boolean => method === 'btree' || method === 'hash';
  return (
    a === b ||
    a.memberships.some(
      ({ family }) => isEqualityMethod(family.method) && b.memberships.some((other) => other.family === family),
    )
  );
}

/** A quick test of whether `isDistinctFor` can hold for any columns. */
export function canBeDistinct(query: Query): boolean {
  if (query.distinct.length > 0) return true;
  return (hasGrouping(query) || query.setOperation !== null) && !hasSetTargets(query);
}

/** Whether no two of a query's rows agree in the given output columns, each compared by its operator. */
export function isDistinctFor(
  query: Query,
  columns: readonly { readonly column: number; readonly op: Operator }[],
): boolean {
  const covers = (column: number, equality: Operator): boolean => {
    const given = columns.find((candidate) => candidate.column === column);
    return given !== undefined && areCompatibleEqualities(given.op, equality);
  };
  const coversKey = ({ ref, equality }: SortKey): boolean =>
    covers(query.targets.findIndex((target) => target.ref === ref) + 1, equality);

  if (query.distinct.length > 0 && query.distinct.every(coversKey)) return true;
  // Set-returning functions run after grouping, and can repeat its rows.
  if (hasSetTargets(query)) return false;
  const { groupBy, groupingSets, setOperation } = query;
  if (groupingSets) return groupBy.length === 0 && groupingSets.length === 1;
  if (hasGrouping(query)) return groupBy.every(coversKey);
  return (
    setOperation !== null &&
    !setOperation.all &&
    setOperation.comparisons.every(({ equality }, i) => covers(i + 1, equality))
  );
}
