import { hasReplacedBytes } from './encoding.js';
import type { TableFacts, TableRow } from './rows.js';

// What a snapshot lacks, as warnings.

const NAMES_IN_WARNING = 8;

export function listed(problem: string, relations: readonly { schema: string; name: string }[]): string[] {
  if (relations.length === 0) return [];
  const names = relations.slice(0, NAMES_IN_WARNING).map(({ schema, name }) => `${schema}.${name}`);
  const rest = relations.length - names.length;
  return [`${problem}: ${names.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`];
}

export function describeGaps(tables: readonly TableFacts[]): string[] {
  const those = (test: (table: TableFacts) => boolean): TableRow[] => tables.filter(test).map(({ row }) => row);
  const hasStats = ({ columns }: TableFacts): boolean =>
    columns.some((column) => column.stats ?? column.inherited_stats);
  const lacksExpressionStats = ({ indexes, row }: TableFacts): boolean =>
    !row.partition_by &&
    indexes.some(({ columns, where }) => !where && columns.some((key) => key.expression && !key.stats));
  return [
    ...listed(
      'this role cannot see all column statistics (it needs SELECT, and no row security) of',
      those(({ row }) => !row.readable),
    ),
    ...listed(
      'never analyzed, and so without statistics',
      those(
        (table) =>
          table.row.readable && !hasStats(table) && table.row.reltuples !== 0 && table.row.schema !== 'pg_catalog',
      ),
    ),
    ...listed(
      'statistics of indexed expressions are missing (only the owner and pg_read_all_data see them) for',
      those((table) => hasStats(table) && lacksExpressionStats(table)),
    ),
    ...listed(
      'extended statistics are missing (only the owner sees them) for',
      those((table) => hasStats(table) && table.extendedStats.length < table.row.statistics_objects),
    ),
    ...listed(
      'a standby has no rows of unlogged tables, so sizes are those of the last ANALYZE, and index heights estimated, for',
      those(({ row }) => row.absent === true),
    ),
    ...listed('bytes that are not UTF-8 are written as U+FFFD in the statistics or names of', those(hasReplacedBytes)),
  ];
}
