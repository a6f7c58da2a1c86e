// In PostgreSQL: ParseNamespaceItem, in parse_node.h.
import type { Table } from '../../catalog/model.js';
import { makeColumn, makeRow, makeWholeRow } from '../../query/build.js';
import { SystemColumn, type Expr } from '../../query/expr.js';
import type { RangeEntry } from '../../query/query.js';
import { substitute } from '../../query/traverse.js';
import { Types } from '../../types/builtin.js';
import { columnValue } from '../stored/column-defaults.js';
import { QueryLevel } from './level.js';

/** Something whose columns an expression can name: a relation, or a join with USING or an alias. */
export type Source =
  | { readonly name: string; readonly columns: RangeEntry['columns']; readonly entry: RangeEntry }
  | { readonly name: string | null; readonly columns: readonly DerivedColumn[]; readonly entry: null };

export interface DerivedColumn {
  readonly name: string;
  /** As it reads where the source is made; outer joins further up are added when it is named. */
  readonly expr: Expr;
}

/** A source and the ways in which it can be named. */
export interface Visible {
  readonly source: Source;
  /** Whether `name.column` finds it. */
  readonly byName: boolean;
  /** Whether a bare `column` and `*` find it. */
  readonly byColumn: boolean;
  /** An earlier item of a FROM that is still being analyzed is seen by LATERAL items only, and some not even by them. */
  readonly lateral: 'no' | 'only' | 'forbidden';
}

export function sourceOf(entry: RangeEntry): Source {
  return { name: entry.alias, columns: entry.columns, entry };
}

export function visible(source: Source): Visible {
  return { source, byName: source.name !== null, byColumn: true, lateral: 'no' };
}

export function onlyByName(source: Source): Visible {
  return { source, byName: true, byColumn: false, lateral: 'no' };
}

/** The source's column at `position`, counted from 0, as it reads at this point of `owner`. */
export function columnOf(owner: QueryLevel, source: Source, position: number): Expr {
  if (!source.entry) return withCurrentNulling(owner, source.columns[position].expr);
  const { entry } = source;
  // In a query, virtual columns are left to planning, which knows of the outer joins.
  if (owner.clause === 'stored expressions' && entry.kind === 'table')
    return columnValue(owner.analysis.statement, entry.table, entry.table.columns[position], entry.id);
  return makeColumn(entry.id, position + 1, source.columns[position], owner.nullingOf(entry.id));
}

function withCurrentNulling(owner: QueryLevel, expr: Expr): Expr {
  return substitute(expr, (node) =>
    node.kind === 'column' ? { ...node, nulledBy: owner.nullingOf(node.rel) } : undefined,
  );
}

export function columnsOf(owner: QueryLevel, source: Source): DerivedColumn[] {
  return source.columns.map(({ name }, i) => ({ name, expr: columnOf(owner, source, i) }));
}

const SYSTEM_COLUMNS = new Map(
  Object.entries(SystemColumn).map(([name, number]) => {
    const type =
      name === 'ctid' ? Types.tid : name === 'tableoid' ? Types.oid : name[0] === 'x' ? Types.xid : Types.cid;
    return [name, { number, type, typmod: -1, collation: null }];
  }),
);

export function systemColumnOf(owner: QueryLevel, { entry }: Source, name: string): Expr | undefined {
  const column = entry?.kind === 'table' ? SYSTEM_COLUMNS.get(name) : undefined;
  return column && makeColumn(entry!.id, column.number, column, owner.nullingOf(entry!.id));
}

/** The value of a source's name alone. */
export function wholeRowOf(owner: QueryLevel, source: Source): Expr {
  const { entry } = source;
  if (!entry) return makeRow(columnsOf(owner, source));
  const sole = entry.kind === 'function' && entry.calls.length === 1 && !entry.ordinality && entry.calls[0];
  const isScalar = sole && sole.type !== Types.record && !entry.rowType;
  return isScalar ? columnOf(owner, source, 0) : makeWholeRow(entry, owner.nullingOf(entry.id));
}

/** Lets expressions name the table's columns. */
export function exposeTable(level: QueryLevel, table: Table): void {
  const { name: alias, columns } = table;
  const id = level.analysis.newRelationId();
  const entry = level.add({ kind: 'table', id, alias, columns, lateral: false, table, inherit: false, sample: null });
  level.namespace = [visible(sourceOf(entry))];
}
