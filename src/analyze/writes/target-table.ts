// In PostgreSQL: setTargetTable, in parse_clause.c.
import type { Column, Table, View } from '../../catalog/model.js';
import type { Modification, RangeEntry, TableEntry, ViewEntry } from '../../query/query.js';
import type { Destination, TableName } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import type { QueryLevel } from '../scope/level.js';
import { findRelation, tableEntry, viewEntry } from '../select/tables.js';

/** What a statement writes to. The rules later carry a write from a view to its table. */
export type WrittenEntry = TableEntry | ViewEntry;

/** Null for what is neither a table nor a view. */
export function asWritten(entry: RangeEntry): WrittenEntry | null {
  if (entry.kind === 'subquery') return entry.view && { ...entry, kind: 'view', view: entry.view };
  return entry.kind === 'table' ? entry : null;
}

export function relationOf(entry: WrittenEntry): Table | View {
  return entry.kind === 'table' ? entry.table : entry.view;
}

const viewColumns = new WeakMap<View, readonly Column[]>();

export function columnsToWrite(entry: WrittenEntry): readonly Column[] {
  if (entry.kind === 'table') return entry.table.columns;
  const { view, query } = entry;
  let columns = viewColumns.get(view);
  if (columns) return columns;
  columns = entry.columns.map(({ type, typmod, collation }, i): Column => {
    const { name } = query.targets[i];
    const unknown = { stats: null, inheritedStats: null, actualRange: null };
    const written = {
      notNull: false,
      default: view.defaults.get(name) ?? null,
      generated: null,
      identityAlways: false,
    };
    return { name, number: i + 1, type, typmod, collation, ...written, ...unknown };
  });
  viewColumns.set(view, columns);
  return columns;
}

/** Adds the table or view to the level, before any other. */
export function addTarget(level: QueryLevel, syntax: TableName, command: Modification['command']): WrittenEntry {
  const relation = findRelation(level, syntax);
  if (relation.kind === 'view') return level.add(asWritten(viewEntry(level, relation, syntax))!);
  if (relation.isSequence) throw invalidSql(`cannot change sequence "${relation.name}"`, syntax.at);
  if (relation.isMaterialized) throw invalidSql(`cannot change materialized view "${relation.name}"`, syntax.at);
  return level.add(tableEntry(level, relation, command === 'insert' ? { ...syntax, only: true } : syntax));
}

/** The column that an INSERT or a SET means by a name. */
export function findDestination(target: WrittenEntry, { name, at }: Destination): Column {
  const columns = columnsToWrite(target);
  const column = target.kind === 'table' ? target.table.column(name) : columns.find((each) => each.name === name);
  if (column) return column;
  const names = columns.map((each) => each.name);
  throw invalidSql(
    `column "${name}" of relation "${relationOf(target).name}" does not exist`,
    at,
    didYouMean(name, names),
  );
}
