// EXISTS (SELECT 1 FROM orders o WHERE o.customer_id = c.id AND o.total > 100)
//   =>  c.id = ANY (SELECT o.customer_id FROM orders o WHERE o.total > 100)
//
// The second form no longer depends on the outer row, so its rows can be hashed once.
// In PostgreSQL: simplify_EXISTS_query and convert_EXISTS_to_ANY, in subselect.c.

import { makeAnd, makeComparison, NO_ARGS } from '../../query/build.js';
import type { Expr, OpExpr } from '../../query/expr.js';
import { hasAggregate, hasSetTargets, hasSubplan, isVolatile } from '../../query/properties.js';
import type { Query } from '../../query/query.js';
import { belongsTo, forEachNodeDeep, outerReferences, someNodeInQuery } from '../../query/query-traverse.js';
import type { Statement } from '../../query/statement.js';
import { isVariable, relidsOf } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import type { Operator } from '../../types/model.js';
import { foldConstants, foldQual } from '../folding/fold.js';
import { isMask } from '../folding/grouped-expressions.js';
import { isHashable } from '../folding/hash-array-ops.js';

function keepsFirstRow(limit: Expr, statement: Statement): boolean {
  const folded = foldConstants(limit, statement);
  return folded.kind === 'const' && (folded.value === null || Number(folded.value) > 0);
}

/** The subquery without all that cannot change whether it has a row, or null if more than its FROM and WHERE can. */
export function simplifyExists(query: Query, statement: Statement): Query | null {
  const { setOperation, hasAggregates, groupingSets, windows, having, offset, locks, limit } = query;
  if (setOperation || hasAggregates || groupingSets || windows.length > 0 || having.length > 0) return null;
  if (offset || locks.length > 0 || hasSetTargets(query) || (limit && !keepsFirstRow(limit, statement))) return null;
  return {
    ...query,
    targets: [],
    groupBy: [],
    distinct: [],
    isDistinctOn: false,
    orderBy: [],
    limit: null,
    withTies: false,
  };
}

export function withoutWhere(query: Query): Query {
  return { ...query, from: { ...query.from, quals: [] } };
}

/** Tests each column, placeholder and grouped value that an expression reads. */
function someValue(expr: Expr, test: (value: Expr) => boolean): boolean {
  let found = false;
  forEachNodeDeep(expr, (node) => {
    if (!isVariable(node) && !isMask(node)) return;
    found ||= test(node);
    return 'skip';
  });
  return found;
}

/**
 * Takes a subquery that `simplifyExists` returned. `parentRels` are the relations of the query right around it;
 * references to levels further out do not stand in the way.
 */
export function existsAsAny(
  query: Query,
  statement: Statement,
  parentRels?: Relids,
): { query: Query; test: Expr } | null {
  const parent =
    parentRels ?? outerReferences(query).reduce((all, variable) => all.union(relidsOf(variable)), Relids.EMPTY);
  const isOfParent = (node: Expr): boolean => isMask(node) || (isVariable(node) && belongsTo(node, parent));
  const readsParent = (expr: Expr): boolean => someValue(expr, isOfParent);
  const rest = withoutWhere(query);
  if (outerReferences(rest).some(isOfParent) || someNodeInQuery(rest, isMask)) return null;
  if (query.from.quals.some(isVolatile)) return null;

  const keys: { op: Operator; outer: Expr; inner: Expr; written: OpExpr }[] = [];
  const remaining: Expr[] = [];
  for (const qual of foldQual(makeAnd(query.from.quals), statement)) {
    if (qual.kind !== 'op' || !isHashable(qual, statement.catalog.types) || !readsParent(qual)) {
      remaining.push(qual);
      continue;
    }
    const [left, right] = qual.args;
    if (readsParent(left)) keys.push({ op: qual.op, outer: left, inner: right, written: qual });
    else if (qual.op.commutator) keys.push({ op: qual.op.commutator, outer: right, inner: left, written: qual });
    else return null;
  }

  const own = Relids.from(query.relations.map(({ id }) => id));
  const staysInside = (expr: Expr): boolean => !readsParent(expr) && !hasAggregate(expr);
  const movesOut = (expr: Expr): boolean =>
    !hasSubplan(expr) && !someValue(expr, (value) => isVariable(value) && belongsTo(value, own));
  if (keys.length === 0 || !remaining.every(staysInside)) return null;
  if (!keys.every(({ outer, inner }) => movesOut(outer) && staysInside(inner))) return null;

  const tests = keys.map(({ op, outer, inner: { type, typmod, collation }, written }, i) => {
    const output: Expr = { kind: 'sublink-output', type, typmod, collation, args: NO_ARGS, column: i + 1 };
    return makeComparison(op, outer, output, written.inputCollation);
  });
  const targets = keys.map(({ inner }) => ({ expr: inner, name: '?column?', ref: 0, junk: false }));
  return { query: { ...query, targets, from: { ...query.from, quals: remaining } }, test: makeAnd(tests) };
}
