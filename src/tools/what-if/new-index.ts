import type { Catalog } from '../../catalog/catalog.js';
import type { IndexEntry } from '../../catalog/format.js';
import type { Table } from '../../catalog/model.js';
import { tableSize } from '../../catalog/sizes.js';
import { planSql } from '../../planner/plan-sql.js';
import { quoteIdentifier } from '../../support/identifiers.js';

/** The table and all its partitions. */
export function withPartitions(table: Table): Table[] {
  return table.partitionBy === null ? [table] : [table, ...table.children.flatMap(withPartitions)];
}

/** Plans a query over the index's keys and rows, which also shows whether they are valid SQL for this table. */
function plannedRows(catalog: Catalog, table: Table, index: IndexEntry): number {
  const from = `FROM ONLY ${quoteIdentifier(table.schema)}.${quoteIdentifier(table.name)}`;
  const outputs = [
    ...index.columns.map((key) => key.expression ?? quoteIdentifier(key.column ?? '')),
    ...(index.include ?? []).map(quoteIdentifier),
  ];
  const sql = `SELECT ${outputs.map((output) => `(${output}\n)`).join(', ')} ${from} WHERE ${index.where ?? 'true'}`;
  return planSql(sql, catalog, { settings: { max_parallel_workers_per_gather: 0 } }).plan.rows;
}

/** The entry of an index that is yet to be built. With `validates`, SQL in it that does not fit the table is an error. */
export function newIndexEntry(catalog: Catalog, table: Table, index: IndexEntry, validates: boolean): IndexEntry {
  const planned = validates || index.where ? plannedRows(catalog, table, index) : 0;
  const reltuples = table.reltuples < 0 ? undefined : index.where ? planned : tableSize(table).tuples;
  return { ...index, hypothetical: true, reltuples };
}
