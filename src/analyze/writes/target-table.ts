import type { Column, View } from '../../catalog/model.js';
import type { Expr } from '../../query/expr.js';
import type { Modification, Query, TableEntry } from '../../query/query.js';
import { substituteDeep } from '../../query/query-traverse.js';
import { someNode } from '../../query/traverse.js';
import type { Destination, TableName } from '../../sql/syntax.js';
import { invalidSql, unsupported } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import type { QueryLevel } from '../scope/level.js';
import type { DerivedColumn, Source } from '../scope/sources.js';
import { untraceableBy } from '../select/locking.js';
import { expandView, findRelation, tableEntry } from '../select/tables.js';

/** What a statement writes to: a table, perhaps seen through a view. */
export interface TargetTable {
  readonly entry: TableEntry;
  /** The name and columns that the statement sees. */
  readonly source: Source & { readonly name: string };
  /** The view's WHERE. */
  readonly quals: readonly Expr[];
}

interface SimpleView {
  readonly entry: TableEntry;
  readonly columns: readonly DerivedColumn[];
  readonly quals: readonly Expr[];
}

/** A view is updatable if it picks rows and columns from one table, or from one such view. */
function simpleView(query: Query): SimpleView | null {
  const [base, other] = query.relations;
  if (!base || other || untraceableBy(query) || query.ctes.length > 0 || query.limit || query.offset) return null;
  const columns = query.targets.filter(({ junk }) => !junk);
  if (columns.some(({ expr }) => someNode(expr, ({ kind }) => kind === 'sublink'))) return null;
  if (base.kind === 'table') return base.sample ? null : { entry: base, columns, quals: query.from.quals };
  const inner = base.kind === 'subquery' && base.view && simpleView(base.query);
  if (!inner) return null;
  const onTable = (expr: Expr): Expr =>
    substituteDeep(expr, (node) =>
      node.kind === 'column' && node.rel === base.id ? inner.columns[node.column - 1]?.expr : undefined,
    );
  return {
    entry: inner.entry,
    columns: columns.map(({ name, expr }) => ({ name, expr: onTable(expr) })),
    quals: [...inner.quals, ...query.from.quals.map(onTable)],
  };
}

function throughView(level: QueryLevel, view: View, syntax: TableName, command: Modification['command']): TargetTable {
  const { analysis } = level;
  const simple = simpleView(expandView(analysis, view, syntax.at));
  if (!simple)
    throw unsupported(`${command.toUpperCase()} on a view that does more than select from one table`, syntax.at);
  analysis.statement.warn(`view ${view.name} is taken to have no INSTEAD OF trigger or rule`);
  const name = syntax.alias?.name ?? view.name;
  // The view keeps a place among the relations, though nothing reads it.
  level.add({ kind: 'result', id: analysis.newRelationId(), alias: name, columns: [], lateral: false });
  const entry = level.add({ ...simple.entry, inherit: simple.entry.inherit && command !== 'insert' });
  return { entry, source: { name, columns: simple.columns, entry: null }, quals: simple.quals };
}

/** Adds the table to the level, before any other. */
export function addTargetTable(level: QueryLevel, syntax: TableName, command: Modification['command']): TargetTable {
  const relation = findRelation(level, syntax);
  if (relation.kind === 'view') return throughView(level, relation, syntax, command);
  const entry = level.add(tableEntry(level, relation, command === 'insert' ? { ...syntax, only: true } : syntax));
  return { entry, source: { name: entry.alias, columns: entry.columns, entry }, quals: [] };
}

/** The table's column that an INSERT or a SET means by a name. */
export function findDestination({ entry: { table }, source }: TargetTable, { name, at }: Destination): Column {
  const shown = source.entry ? undefined : source.columns.find((column) => column.name === name)?.expr;
  if (shown && shown.kind !== 'column')
    throw invalidSql(`cannot write to column "${name}", which its view computes`, at);
  const column = source.entry ? table.column(name) : shown && table.columns[shown.column - 1];
  if (column) return column;
  const hint = didYouMean(
    name,
    source.columns.map((each) => each.name),
  );
  throw invalidSql(
    `column "${name}" of relation "${source.entry ? table.name : source.name}" does not exist`,
    at,
    hint,
  );
}
