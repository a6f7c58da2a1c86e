// In PostgreSQL: transformInsertStmt, in analyze.c.
import type { Column } from '../../catalog/model.js';
import { makeColumn } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import { madeUpAlias } from '../../query/labels.js';
import type { NewValues, Query, RangeEntry } from '../../query/query.js';
import { hasOwnClauses } from '../../sql/build.js';
import type { Destination, Expression, Insert, Select, Values } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import { analyzeSubquery } from '../query.js';
import type { QueryLevel } from '../scope/level.js';
import { sourceOf, visible } from '../scope/sources.js';
import { addValues, checkRowLengths } from '../select/values.js';
import { outputColumns } from '../targets/output-columns.js';
import { analyzeGiven, assignedValue, nullFor, type Given } from './assignments.js';
import { makeModification } from './modification.js';
import { assigning, targetsFor } from './new-values.js';
import { analyzeOnConflict } from './on-conflict.js';
import { addTarget, findDestination, type WrittenEntry } from './target-table.js';

/** A column that the statement gives a value for. */
interface Slot {
  readonly column: Column;
  readonly destination: Destination;
}

/** Without a column list, the values fill the table's first columns. */
function slotsFor(target: WrittenEntry, listed: readonly Destination[], count: number, at: number): Slot[] {
  const destinations =
    listed.length > 0 ? listed : target.columns.slice(0, count).map(({ name }) => ({ name, path: [], at }));
  const wasWhole = new Map<Column, boolean>();
  const slots = destinations.map((destination) => {
    const column = findDestination(target, destination);
    if (wasWhole.has(column) && (wasWhole.get(column) || destination.path.length === 0)) {
      throw invalidSql(`column "${column.name}" specified more than once`, destination.at);
    }
    wasWhole.set(column, destination.path.length === 0);
    return { column, destination };
  });
  if (count > slots.length) throw invalidSql('INSERT has more expressions than target columns', at);
  if (count < slots.length) throw invalidSql('INSERT has more target columns than expressions', destinations[count].at);
  return slots;
}

/** Several slots may each give a part of one column. */
function castRow(level: QueryLevel, slots: readonly Slot[], row: readonly Given[]): Map<number, Expr> {
  const values = new Map<number, Expr>();
  slots.forEach(({ column, destination }, i) => {
    const before = values.get(column.number) ?? nullFor(column);
    values.set(column.number, assignedValue(level, column, destination, row[i], before));
  });
  return values;
}

/** The values for one row, which needs no relation to come from. */
export function analyzeSingleRow(
  level: QueryLevel,
  target: WrittenEntry,
  listed: readonly Destination[],
  values: readonly Expression[],
): NewValues {
  const row = level.within('a single row of VALUES', () => analyzeGiven(level, values));
  const slots = slotsFor(target, listed, row.length, values[0]?.at ?? 0);
  return assigning(castRow(level, slots, row));
}

interface Inserted {
  readonly values: NewValues;
  readonly source: RangeEntry | null;
}

function analyzeRows(
  level: QueryLevel,
  target: WrittenEntry,
  listed: readonly Destination[],
  syntax: Values,
): Inserted {
  const written = level.within('VALUES', () => syntax.rows.map((row) => analyzeGiven(level, row)));
  checkRowLengths(written, syntax);
  const slots = slotsFor(target, listed, written[0].length, syntax.rows[0][0].at);
  const columns = [...new Set(slots.map(({ column }) => column))];
  const rows = written.map((row) => [...castRow(level, slots, row).values()]);
  const source = addValues(level, rows, columns);
  const values = new Map(columns.map((column, i) => [column.number, makeColumn(source.id, i + 1, column)]));
  return { values: assigning(values), source };
}

function analyzeSelected(
  level: QueryLevel,
  target: WrittenEntry,
  { columns: listed, table }: Insert,
  select: Select,
): Inserted {
  const query = analyzeSubquery(level, select, { keepUntyped: true });
  const columns = outputColumns(query);
  const id = level.analysis.newRelationId();
  const alias = madeUpAlias(level.analysis.statement.profile, '*SELECT*');
  const source = level.add({ kind: 'subquery', id, alias, columns, lateral: false, query, view: null });
  // An untyped literal is taken from the select list, so that it is read as a value of its column's type.
  const row = columns.map((column, i) =>
    column.type === Types.unknown ? query.targets[i].expr : makeColumn(id, i + 1, column),
  );
  const slots = slotsFor(target, listed, row.length, table.at);
  return { values: assigning(castRow(level, slots, row)), source };
}

function analyzeInserted(level: QueryLevel, target: WrittenEntry, syntax: Insert): Inserted {
  const { source, columns } = syntax;
  if (source && (source.kind !== 'values' || hasOwnClauses(source)))
    return analyzeSelected(level, target, syntax, source);
  if (source && source.rows.length > 1) return analyzeRows(level, target, columns, source);
  return { values: analyzeSingleRow(level, target, columns, source?.rows[0] ?? []), source: null };
}

export function analyzeInsert(level: QueryLevel, syntax: Insert): Query {
  const target = addTarget(level, syntax.table, 'insert');
  const { values, source } = analyzeInserted(level, target, syntax);
  level.namespace = [visible(sourceOf(target))];
  const onConflict = syntax.onConflict && analyzeOnConflict(level, target, syntax.onConflict);
  const { overriding } = syntax;
  return level.toQuery({
    from: { kind: 'list', items: source ? [{ kind: 'relation', id: source.id }] : [], quals: [] },
    targets: targetsFor(target.columns, values),
    modification: makeModification(level, target, syntax, { columns: values.columns, onConflict, overriding }),
  });
}
