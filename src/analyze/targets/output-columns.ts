import type { OutputColumn, Query } from '../../query/query.js';

export function outputColumns(query: Query): OutputColumn[] {
  return (query.modification?.returning ?? query.targets)
    .filter(({ junk }) => !junk)
    .map(({ name, expr: { type, typmod, collation } }) => ({ name, type, typmod, collation }));
}
