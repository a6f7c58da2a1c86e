// SELECT gross FROM items, where gross is GENERATED ALWAYS AS (net * 1.2) VIRTUAL  =>  SELECT net * 1.2 FROM items
// The server's counterpart is expand_virtual_generated_columns in prepjointree.c.

import { columnValue } from '../../analyze/stored/column-defaults.js';
import type { Query, RangeEntry, TableEntry } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { Relids } from '../../support/relids.js';
import { OutputReplacer } from './replace-outputs.js';

function hasVirtualColumns(entry: RangeEntry): entry is TableEntry {
  return entry.kind === 'table' && entry.table.columns.some(({ generated }) => generated === 'virtual');
}

/** Such a table is treated as a subquery over itself, so that outer joins and grouping sets can null the values. */
export function expandVirtualColumns(query: Query, statement: Statement): Query {
  if (!query.relations.some(hasVirtualColumns)) return query;
  const replacer = new OutputReplacer(query, () => undefined, statement);
  for (const entry of query.relations.filter(hasVirtualColumns)) {
    const { id, table } = entry;
    const outputs = table.columns.map((column) => columnValue(statement, table, column, id));
    replacer.add({ entry, outputs, rels: Relids.of(id) });
  }
  const relations = query.relations.map((entry) => (entry.kind === 'subquery' ? replacer.inEntry(entry) : entry));
  return replacer.inQuery({ ...query, relations });
}
