import type { ExtendedStatsEntry, IndexColumnEntry, IndexEntry, TableEntry } from '../../catalog/format.js';
import type {
  ByColumns,
  ColumnRow,
  ColumnsFigure,
  ExtendedStatsRow,
  IndexRow,
  KeyRow,
  TableFacts,
  TableRow,
} from './rows.js';

// From what was read of a table to its entry in the statistics file.

function omit<T extends object, K extends keyof T>(value: T, ...keys: K[]): Omit<T, K> {
  return Object.fromEntries(Object.entries(value).filter(([key]) => !keys.includes(key as K))) as Omit<T, K>;
}

function keyEntry(row: KeyRow): IndexColumnEntry {
  return omit(row, 'label', 'sql', 'ordering');
}

function indexEntry(row: IndexRow): IndexEntry {
  return { ...omit(row, 'table'), columns: row.columns.map(keyEntry) };
}

/** The server's column numbers count dropped columns, and the file's do not. */
function extendedEntry(row: ExtendedStatsRow, columns: readonly ColumnRow[]): ExtendedStatsEntry {
  const position = (number: string): string =>
    String(columns.findIndex((column) => column.number === Number(number)) + 1);
  const renumber = (byKey: ByColumns | undefined): typeof byKey =>
    byKey &&
    Object.fromEntries(Object.entries(byKey).map(([key, value]) => [key.replace(/(?<![-\d])\d+/g, position), value]));
  return {
    ...omit(row, 'schema', 'relation'),
    n_distinct: renumber(keyedByColumns(row.n_distinct)),
    dependencies: renumber(keyedByColumns(row.dependencies)),
  };
}

/** References to tables that the snapshot leaves out are dropped. */
export function tableEntry(
  { row, columns, indexes, extendedStats }: TableFacts,
  tables: ReadonlyMap<number, TableRow>,
): TableEntry {
  const [parent, ...others] = (row.parents ?? [])
    .flatMap((oid) => tables.get(oid) ?? [])
    .map(({ schema, name }) => ({ schema, name }));
  return {
    ...omit(
      row,
      'oid',
      'readable',
      'absent',
      'statistics_objects',
      'parents',
      'partition_bound',
      'columns',
      'foreign_keys',
      'checks',
    ),
    parent,
    other_parents: others.length > 0 ? others : undefined,
    partition_bound: parent && row.partition_bound,
    columns: columns.map((column) => omit(column, 'number')),
    indexes: indexes.map(indexEntry),
    foreign_keys: row.foreign_keys?.flatMap(({ name, columns: own, table, referenced }) => {
      const other = tables.get(table);
      return other
        ? [{ name, columns: own, references: { schema: other.schema, name: other.name, columns: referenced } }]
        : [];
    }),
    checks: row.checks,
    extended_stats: extendedStats.map((stats) => extendedEntry(stats, columns)),
  };
}

/** PostgreSQL 19 lists what older servers, and the catalog, have as a dictionary. */
function keyedByColumns(figures: ByColumns | readonly ColumnsFigure[] | undefined): ByColumns | undefined {
  if (!Array.isArray(figures)) return figures as ByColumns | undefined;
  return Object.fromEntries(
    figures.map((figure: ColumnsFigure) => {
      const columns = figure.attributes.join(', ');
      return 'degree' in figure ? [`${columns} => ${figure.dependency}`, figure.degree] : [columns, figure.ndistinct];
    }),
  );
}
