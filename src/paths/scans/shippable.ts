// What postgres_fdw lets the other server compute (is_foreign_expr in deparse.c).
import type { ForeignSource } from '../../catalog/storage-format.js';
import { type Expr, SystemColumn } from '../../query/expr.js';
import { callsRoutine, isMutable } from '../../query/properties.js';
import { someNode } from '../../query/traverse.js';

const SHIPPABLE_KINDS = new Set<Expr['kind']>([
  ...(['column', 'const', 'param', 'exec-param', 'subscript', 'call', 'op', 'distinct', 'array-op'] as const),
  ...(['and', 'or', 'not', 'null-test', 'case', 'operand', 'array'] as const),
]);

/** The other server's default collation may differ, so an order or a comparison must take it from a column there. */
export function hasRemoteCollation(expr: Expr, collation: string | null, rel: number): boolean {
  return (
    collation === null ||
    someNode(expr, (node) => node.kind === 'column' && node.rel === rel && node.collation === collation)
  );
}

export function isShippable(expr: Expr, rel: number, { extensions = [] }: ForeignSource): boolean {
  const isUnknownThere = (object: { readonly schema: string; readonly extension?: string | null }): boolean =>
    object.schema !== 'pg_catalog' && !extensions.includes(object.extension ?? '');
  const staysHere = (node: Expr): boolean =>
    !(SHIPPABLE_KINDS.has(node.kind) || (node.kind === 'coerce' && node.via === 'relabel')) ||
    (node.kind === 'column' && node.column < SystemColumn.ctid) ||
    ('inputCollation' in node && !hasRemoteCollation(node, node.inputCollation, rel)) ||
    isUnknownThere(node.type) ||
    callsRoutine(node, isUnknownThere);
  return !someNode(expr, staysHere) && !isMutable(expr);
}
