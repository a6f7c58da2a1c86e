import { NO_ARGS } from '../../query/build.js';
import { sameExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import { hasColumns, isVolatile, returnsSet } from '../../query/properties.js';
import type { Query, Target } from '../../query/query.js';
import { mapTargets, relidsOfTree, substituteInQuery } from '../../query/query-traverse.js';
import type { Statement } from '../../query/statement.js';
import { mapShared, substitute } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';

// Above the grouping step a grouped expression is one finished value. While a query is rewritten, each use of it is
// masked by an `input` node, so that no pass can simplify it together with its surroundings or make its copies differ.
// The expressions themselves wait at the end of the target list, in the order of GROUP BY.

export function maskGroupedExpressions(query: Query): Query {
  if (query.groupBy.length === 0) return query;
  const grouped = query.groupBy.map(({ ref }) => query.targets.find((target) => target.ref === ref) as Target);
  const maskOf = ({ type, typmod, collation }: Expr, position: number): Expr => {
    return { kind: 'input', type, typmod, collation, args: NO_ARGS, side: 'outer', position };
  };
  const maskKey = (node: Expr): Expr | undefined => {
    const position = grouped.findIndex((target) => sameExpr(target.expr, node));
    return position < 0 ? undefined : maskOf(node, position);
  };
  // A sublink can read only grouped columns. Those of a subquery need a mask, as pulling it up makes them expressions.
  const maskInSublink = (node: Expr): Expr | undefined => {
    if ((node.kind === 'aggregate' || node.kind === 'grouping') && node.owner === query.id) return node;
    if (node.kind !== 'column') return undefined;
    return query.relations.some(({ id, kind }) => id === node.rel && kind === 'subquery') ? maskKey(node) : undefined;
  };
  const mask = (expr: Expr): Expr =>
    substitute(expr, (node) => {
      if (node.kind === 'aggregate' || node.kind === 'grouping' || node.kind === 'const' || node.kind === 'param')
        return node;
      if (node.kind !== 'sublink') return maskKey(node);
      return (
        maskKey(node) ?? { ...node, args: node.args.map(mask), query: substituteInQuery(node.query, maskInSublink) }
      );
    });
  const targets = query.targets.map((target) => {
    const position = grouped.indexOf(target);
    return { ...target, expr: position < 0 ? mask(target.expr) : maskOf(target.expr, position) };
  });
  return { ...query, targets: [...targets, ...grouped], having: mapShared(query.having, mask) };
}

export function isMask(node: Expr): boolean {
  return node.kind === 'input';
}

/** Where the grouped expressions start in the target list of a masked query. */
export function firstGroupedTarget(query: Query): number {
  return query.targets.length - query.groupBy.length;
}

export function unmask(expr: Expr, masked: Query): Expr {
  const first = firstGroupedTarget(masked);
  return substitute(expr, (node) => (node.kind === 'input' ? masked.targets[first + node.position].expr : undefined));
}

/** A key that some grouping set leaves out is no constant, even if it reads no column. */
function withNullableConstants(query: Query, { ids }: Statement): Query {
  const { groupingSets, targets, from } = query;
  if (!groupingSets) return query;
  const first = firstGroupedTarget(query);
  const keys = targets.slice(first).map((target): Target => {
    const { expr, ref } = target;
    if (groupingSets.every((set) => set.includes(ref)) || hasColumns(expr) || isVolatile(expr) || returnsSet(expr))
      return target;
    const { type, typmod, collation } = expr;
    const place = { id: ids.next('placeholder'), rels: relidsOfTree(from, true), nulledBy: Relids.EMPTY };
    return { ...target, expr: { kind: 'placeholder', type, typmod, collation, args: [expr], ...place } };
  });
  return { ...query, targets: [...targets.slice(0, first), ...keys] };
}

export function unmaskGroupedExpressions(masked: Query, statement: Statement): Query {
  if (masked.groupBy.length === 0) return masked;
  const query = withNullableConstants(masked, statement);
  const restore = (expr: Expr): Expr => unmask(expr, query);
  const targets = mapTargets(query.targets.slice(0, firstGroupedTarget(query)), restore);
  return { ...query, targets, having: mapShared(query.having, restore) };
}
