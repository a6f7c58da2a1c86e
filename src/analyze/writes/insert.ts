import type { Column } from '../../catalog/model.js';
import { makeColumn } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Query, RangeEntry } from '../../query/query.js';
import { hasOwnClauses } from '../../sql/build.js';
import type { Destination, Expression, Insert, Select, Values } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import { analyzeSubquery } from '../query.js';
import type { QueryLevel } from '../scope/level.js';
import { visible } from '../scope/sources.js';
import { addValues, checkRowLengths } from '../select/values.js';
import { outputColumns } from '../targets/output-columns.js';
import { analyzeGiven, assignedValue, defaultFor, nullFor, type Given } from './assignments.js';
import { makeModification } from './modification.js';
import { analyzeOnConflict } from './on-conflict.js';
import { addTargetTable, findDestination, type TargetTable } from './target-table.js';

/** A column that the statement gives a value for. */
interface Slot {
  readonly column: Column;
  readonly destination: Destination;
}

/** Without a column list, the values fill the table's first columns. */
function slotsFor(target: TargetTable, listed: readonly Destination[], count: number, at: number): Slot[] {
  const destinations =
    listed.length > 0
      ? listed
      : target.source.columns.slice(0, count).map(({ name }) => ({ name, subscripts: [], at }));
  const seen = new Set<Column>();
  const slots = destinations.map((destination) => {
    const column = findDestination(target, destination);
    if (seen.has(column) && destination.subscripts.length === 0) {
      throw invalidSql(`column "${column.name}" specified more than once`, destination.at);
    }
    seen.add(column);
    return { column, destination };
  });
  if (count > slots.length) throw invalidSql('INSERT has more expressions than target columns', at);
  if (count < slots.length) throw invalidSql('INSERT has more target columns than expressions', destinations[count].at);
  return slots;
}

function castRow(level: QueryLevel, slots: readonly Slot[], row: readonly Given[]): Given[] {
  return slots.map(
    ({ column, destination }, i) => row[i] && assignedValue(level, column, destination, row[i], nullFor(column)),
  );
}

/** A value for every column of the table. */
function completeRow(level: QueryLevel, target: TargetTable, slots: readonly Slot[], row: readonly Given[]): Expr[] {
  const given = new Map(slots.map(({ column }, i) => [column, row[i]]));
  return target.entry.table.columns.map((column) => given.get(column) ?? defaultFor(level, target.entry, column));
}

/** The values of all columns for one row, which needs no relation to come from. */
export function analyzeSingleRow(
  level: QueryLevel,
  target: TargetTable,
  listed: readonly Destination[],
  values: readonly Expression[],
): Expr[] {
  const row = level.within('a single row of VALUES', () => analyzeGiven(level, values));
  const slots = slotsFor(target, listed, row.length, values[0]?.at ?? 0);
  return completeRow(level, target, slots, castRow(level, slots, row));
}

interface Inserted {
  readonly values: readonly Expr[];
  readonly source: RangeEntry | null;
}

function analyzeRows(level: QueryLevel, target: TargetTable, listed: readonly Destination[], syntax: Values): Inserted {
  const written = level.within('VALUES', () => syntax.rows.map((row) => analyzeGiven(level, row)));
  checkRowLengths(written, syntax);
  const slots = slotsFor(target, listed, written[0].length, syntax.rows[0][0].at);
  const cast = written.map((row) => castRow(level, slots, row));
  // Where every row says DEFAULT, the default is computed above the scan of the list.
  const isGiven = slots.map((_, i) => cast.some((row) => row[i] !== null));
  const fillers = slots.map(({ column }, i) =>
    isGiven[i] ? defaultFor(level, target.entry, column) : nullFor(column),
  );
  const source = addValues(
    level,
    cast.map((row) => row.map((cell, i) => cell ?? fillers[i])),
    slots.map(({ column }) => column),
  );
  const row = source.columns.map((column, i) => (isGiven[i] ? makeColumn(source.id, i + 1, column) : null));
  return { values: completeRow(level, target, slots, row), source };
}

function analyzeSelected(
  level: QueryLevel,
  target: TargetTable,
  { columns: listed, table }: Insert,
  select: Select,
): Inserted {
  const query = analyzeSubquery(level, select, { keepUntyped: true });
  const columns = outputColumns(query);
  const id = level.analysis.newRelationId();
  const source = level.add({ kind: 'subquery', id, alias: '*SELECT*', columns, lateral: false, query, view: null });
  // An untyped literal is taken from the select list, so that it is read as a value of its column's type.
  const row = columns.map((column, i) =>
    column.type === Types.unknown ? query.targets[i].expr : makeColumn(id, i + 1, column),
  );
  const slots = slotsFor(target, listed, row.length, table.at);
  return { values: completeRow(level, target, slots, castRow(level, slots, row)), source };
}

function analyzeInserted(level: QueryLevel, target: TargetTable, syntax: Insert): Inserted {
  const { source, columns } = syntax;
  if (source && (source.kind !== 'values' || hasOwnClauses(source)))
    return analyzeSelected(level, target, syntax, source);
  if (source && source.rows.length > 1) return analyzeRows(level, target, columns, source);
  return { values: analyzeSingleRow(level, target, columns, source?.rows[0] ?? []), source: null };
}

export function analyzeInsert(level: QueryLevel, syntax: Insert): Query {
  const target = addTargetTable(level, syntax.table, 'insert');
  const { values, source } = analyzeInserted(level, target, syntax);
  level.namespace = [visible(target.source)];
  const onConflict = syntax.onConflict && analyzeOnConflict(level, target, syntax.onConflict);
  const { columns } = target.entry.table;
  const modification = makeModification(level, target, syntax, {
    columns: columns.map(({ number }) => number),
    onConflict,
  });
  return level.toQuery({
    from: { kind: 'list', items: source ? [{ kind: 'relation', id: source.id }] : [], quals: [] },
    targets: values.map((expr, i) => ({ expr, name: columns[i].name, ref: 0, junk: false })),
    modification,
  });
}
