import type { Query, RangeEntry, RelationNode, ResultEntry } from '../query/query.js';

export function relationNode(id: number): RelationNode {
  return { kind: 'relation', id };
}

export function resultEntry(id: number, alias = '*RESULT*'): ResultEntry {
  return { kind: 'result', id, alias, columns: [], lateral: false };
}

/** The entry as it stands in a query that has taken over the lateral references of the entry's own query. */
export function asLateral(entry: RangeEntry): RangeEntry {
  const canRefer =
    entry.kind === 'table' ? entry.sample !== null : ['subquery', 'function', 'values', 'append'].includes(entry.kind);
  return canRefer ? { ...entry, lateral: true } : entry;
}

/** What is left of a subquery whose relations and expressions have moved to its parent. */
export function hollowed(query: Query): Query {
  return { ...query, relations: [], from: { kind: 'list', items: [], quals: [] }, targets: [], locks: [] };
}

export function hasGrouping(query: Query): boolean {
  return query.hasAggregates || query.groupBy.length > 0 || query.groupingSets !== null || query.having.length > 0;
}

export function hasLimit(query: Query): boolean {
  return query.limit !== null || query.offset !== null;
}
