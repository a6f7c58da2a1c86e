import type pg from 'pg';
import type { StatsEntry } from '../../catalog/format.js';
import { readConverted } from './encoding.js';
import * as queries from './queries.js';
import { type ExtendedStatsRow, type IndexRow, select, type StatsRow, type TableFacts, type TableRow } from './rows.js';

// Tables with their indexes and statistics, which come from separate queries.

/** Columns of the system catalogs that can hold passwords, or values from tables that the snapshot leaves out. */
const SECRET_COLUMN = /^(?:rolpassword|subconninfo|(?:um|srv|fdw|ft|attfdw)options|(?:set|pro)config|prosrc|data)$/;

function withoutSecrets({ schema, column, stats }: StatsRow): StatsEntry {
  if (schema !== 'pg_catalog' || !SECRET_COLUMN.test(column)) return stats;
  const { null_frac, avg_width, n_distinct, correlation } = stats;
  return { null_frac, avg_width, n_distinct, correlation };
}

function grouped<Row, Key>(rows: readonly Row[], keyOf: (row: Row) => Key): (key: Key) => Row[] {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row));
    if (group) group.push(row);
    else groups.set(keyOf(row), [row]);
  }
  return (key) => groups.get(key) ?? [];
}

export async function readTables(
  client: pg.Client,
  oids: readonly number[],
  version: number,
  withValues: boolean,
): Promise<TableFacts[]> {
  const tables = await select<TableRow>(client, queries.tablesQuery(version), oids);
  const indexes = await select<IndexRow>(client, queries.INDEXES, oids);
  const schemas = [...new Set(tables.map(({ schema }) => schema))];
  const names = [...new Set([...tables, ...indexes].map(({ name }) => name))];
  const statistics = <Row>(query: string): Promise<Row[]> =>
    readConverted(client, names, (some) => select<Row>(client, query, schemas, some));
  const place = ({ schema, relation }: { schema: string; relation: string }): string => `${schema}\0${relation}`;
  const statsOf = grouped(
    (await statistics<StatsRow>(queries.statisticsQuery(version, withValues))).map((row) => ({
      ...row,
      stats: withoutSecrets(row),
    })),
    place,
  );
  const extendedOf = grouped(
    await statistics<ExtendedStatsRow>(queries.extendedStatisticsQuery(version, withValues)),
    place,
  );
  const indexesOf = grouped(indexes, (index) => index.table);

  return tables.map((row) => {
    const { schema, name, oid, columns = [] } = row;
    const byColumn = grouped(statsOf(place({ schema, relation: name })), (stats) => stats.column);
    for (const column of columns) {
      column.stats = byColumn(column.name).find(({ inherited }) => !inherited)?.stats;
      column.inherited_stats = byColumn(column.name).find(({ inherited }) => inherited)?.stats;
    }
    for (const index of indexesOf(oid)) {
      for (const { column, stats } of statsOf(place({ schema, relation: index.name }))) {
        for (const key of index.columns) if (key.label === column) key.stats = stats;
      }
    }
    return { row, columns, indexes: indexesOf(oid), extendedStats: extendedOf(place({ schema, relation: name })) };
  });
}
