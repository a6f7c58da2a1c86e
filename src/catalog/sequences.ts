import type { TableEntry } from './format.js';

/** To a query, a sequence is a table with this one row. */
export function sequenceAsTable(name: string): TableEntry {
  const columns = Object.entries({ last_value: 'int8', log_cnt: 'int8', is_called: 'bool' });
  return {
    name,
    reltuples: 1,
    relpages: 1,
    columns: columns.map(([column, type]) => ({ name: column, type, not_null: true })),
  };
}
