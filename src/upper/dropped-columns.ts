import { makeConst } from '../query/build.js';
import type { Query } from '../query/query.js';
import { Types } from '../types/builtin.js';

/** A new row keeps a place for each dropped column, filled with an integer NULL (expand_insert_targetlist). */
export function withDroppedColumns(query: Query): Query {
  const { modification } = query;
  const entry = modification?.command === 'insert' && query.relations.find(({ id }) => id === modification.rel);
  if (!entry || entry.kind !== 'table' || entry.table.droppedColumns.length === 0) return query;
  const targets = [...query.targets];
  for (const number of entry.table.droppedColumns)
    targets.splice(number - 1, 0, { expr: makeConst(Types.int4, null), name: '', ref: 0, junk: false });
  return { ...query, targets };
}
