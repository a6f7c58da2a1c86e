import type { StatsEntry } from '../../catalog/format.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import { findBuiltinType } from '../../types/builtin.js';
import { readTypeName } from '../../types/type-names.js';
import { joinBound, rebind } from '../binding/bind.js';
import { bindCollation, bindType, enumOfColumn } from '../binding/names.js';
import type { Database } from '../database.js';
import { type Bound, type Column, type Facts, Index, type Relation, type Type } from '../objects.js';
import { rewrite } from './storage.js';

// ALTER COLUMN ... TYPE. The server forgets the column's statistics until the next ANALYZE; we keep what that would
// find again, since a migration is judged by the plans that follow it.

/** In each list, every value of a type is a value of the later ones, in the same order. */
const WIDENINGS = [
  ['int2', 'int4', 'int8', 'numeric', 'float4', 'float8'],
  ['varchar', 'text', 'varchar'],
  ['date', 'timestamp', 'timestamptz'],
];

interface Typing {
  readonly name: string;
  readonly isArray: boolean;
  readonly collation: unknown;
  readonly enumType?: Type;
}

function typingOf(column: Column): Typing {
  const { name = '', isArray = false } = readTypeName(column.facts.type?.render() ?? '') ?? {};
  return { name, isArray, collation: column.facts.collation, enumType: enumOfColumn(column) };
}

function keepsOrder(from: Typing, to: Typing): boolean {
  if (from.isArray !== to.isArray || from.collation !== to.collation) return false;
  const widens = (list: string[]): boolean =>
    list.includes(from.name) && list.lastIndexOf(to.name) > list.indexOf(from.name);
  return from.name === to.name || WIDENINGS.some(widens);
}

/** What still holds of statistics when the same values get another type. */
function converted(stats: StatsEntry, from: Typing, to: Typing): StatsEntry {
  const type = to.isArray ? undefined : findBuiltinType(to.name);
  const isLabelled = from.enumType && !to.enumType && stats.most_common_vals?.length;
  const labelWidth =
    isLabelled && Math.round(stats.most_common_vals!.join('').length / stats.most_common_vals!.length) + 1;
  const avg_width =
    type && type.length > 0 ? type.length : to.enumType && !to.isArray ? 4 : labelWidth || stats.avg_width;
  if (keepsOrder(from, to)) return { ...stats, avg_width };
  const { null_frac, n_distinct, most_common_vals: values = [], most_common_freqs } = stats;
  const labels = to.enumType?.facts.labels?.map(({ name }) => name);
  const areValues =
    !to.isArray && (labels ? values.every((value) => labels.includes(String(value))) : type?.category === 'S');
  return {
    null_frac,
    n_distinct,
    avg_width,
    ...(areValues && values.length > 0 && { most_common_vals: values, most_common_freqs }),
  };
}

function convertedMeasures({ stats, inherited_stats, actual_range }: Facts, from: Typing, to: Typing): Facts {
  const convert = (value: unknown): unknown => value && converted(value as StatsEntry, from, to);
  return {
    stats: convert(stats),
    inherited_stats: convert(inherited_stats),
    actual_range: keepsOrder(from, to) ? actual_range : undefined,
  };
}

/** Whether a USING expression does no more than cast the column. */
function onlyCasts(using: Cursor, name: string): boolean {
  const bare = using.text().replace(/::\s*[\w."]+(?: [a-z]+)*(?:\([\d, ]*\))?(?:\[\])?|^cast\b|\bas\b.*|[()\s]/gis, '');
  return bare === `"${name}"` || bare.toLowerCase() === name;
}

/** The server builds the indexes of these columns anew, those of constraints first, which makes them the youngest. */
export function rebuildIndexes(table: Relation, columns: readonly Column[]): void {
  const indexesOn = (column: Column): Index[] => table.partsOf(Index).filter((index) => index.needs().includes(column));
  const rebuilt = [...new Set(columns.flatMap(indexesOn))].sort(
    (a, b) => Number(b.isConstraint) - Number(a.isConstraint),
  );
  table.parts = [...table.parts.filter((part) => !rebuilt.includes(part as Index)), ...rebuilt];
}

/** A string keeps the type that it was read as, and is cast from that. */
function convertedDefault(db: Database, column: Column, from: Typing, oldType: Bound | undefined): Bound | undefined {
  const { default: value, generated } = column.facts;
  if (!value || generated) return value;
  if (enumOfColumn(column)) return rebind(db, value, { target: column });
  const isString = /^'[^']*'$/.test(value.render()) && oldType?.uses.size === 0;
  return isString && from.name !== typingOf(column).name ? joinBound([value, '::', oldType]) : value;
}

/** From after `TYPE`. `columns` are the column and its copies in the table's descendants. */
export function changeType(db: Database, columns: readonly Column[], cursor: Cursor): void {
  const type = bindType(db, cursor.until('collate', 'using').text('a type'));
  const collation = bindCollation(db, cursor.take('collate') && cursor.qualifiedName().name);
  const keepsValues = !cursor.take('using') || onlyCasts(cursor, columns[0].name);
  for (const column of columns) {
    const [from, oldType] = [typingOf(column), column.facts.type];
    Object.assign(column.facts, { type, collation });
    const to = typingOf(column);
    column.measured = keepsValues ? convertedMeasures(column.measured, from, to) : {};
    column.facts.default = convertedDefault(db, column, from, oldType);
    if (!keepsValues || (from.name !== to.name && to.name !== 'text' && to.name !== 'varchar')) rewrite(column.table);
    if (keepsValues && keepsOrder(from, to)) continue;
    for (const part of column.table.parts.filter((other) => other.needs().includes(column))) {
      part.measured = {};
      if (part instanceof Index) part.keyStatistics = [];
    }
  }
}
