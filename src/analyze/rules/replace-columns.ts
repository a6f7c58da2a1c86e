import { makeColumn } from '../../query/build.js';
import { type ColumnRef, type Expr, WHOLE_ROW } from '../../query/expr.js';
import type { RangeEntry } from '../../query/query.js';
import { renumberQuery } from '../../query/query-traverse.js';
import type { IdSource } from '../../query/statement.js';
import { mapArgs } from '../../query/traverse.js';

/** A copy that can stand in one statement with the original, since its subqueries have relations of their own. */
export function copyOf(expr: Expr, ids: IdSource): Expr {
  const copy = mapArgs(expr, (arg) => copyOf(arg, ids));
  return copy.kind === 'sublink' ? { ...copy, query: renumberQuery(copy.query, ids) } : copy;
}

/** For `substitute`: puts values in place of a relation's columns, and a row of them in place of its whole row. */
export function replacingColumns(
  { id, columns }: RangeEntry,
  valueOf: (column: ColumnRef) => Expr,
  ids: IdSource,
): (node: Expr) => Expr | undefined {
  return (node) => {
    if (node.kind !== 'column' || node.rel !== id) return undefined;
    if (node.column !== WHOLE_ROW) return copyOf(valueOf(node), ids);
    const args = columns.map((column, i) => copyOf(valueOf(makeColumn(id, i + 1, column)), ids));
    return { kind: 'row', type: node.type, typmod: -1, collation: null, args, names: columns.map(({ name }) => name) };
  };
}

/** For `substitute`: makes the columns of one relation those of another. */
export function movingColumns(from: number, to: number): (node: Expr) => Expr | undefined {
  return (node) => (node.kind === 'column' && node.rel === from ? { ...node, rel: to } : undefined);
}
