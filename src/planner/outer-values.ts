// In PostgreSQL: replace_outer_var, in paramassign.c.
import { isSpecialCall } from '../analyze/expressions/special-calls.js';
import type { OuterValue } from '../paths/context.js';
import { execParam } from '../plan/builder.js';
import { sameExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import type { Query } from '../query/query.js';
import { belongsTo, relationsWithin, substituteInQuery } from '../query/query-traverse.js';
import type { IdSource } from '../query/statement.js';
import { isVariable } from '../query/traverse.js';
import { isMask } from '../rewrite/folding/grouped-expressions.js';

/**
 * Replaces all that a subquery reads from the query around it, at any depth, with parameters. Levels are planned from
 * the outside in, so what lies further out has been replaced already.
 */
export function detachSubquery(
  subquery: Query,
  parentId: number,
  ids: IdSource,
): { query: Query; outerValues: OuterValue[] } {
  const own = relationsWithin(subquery);
  const outerValues: OuterValue[] = [];
  const isOuter = (node: Expr): boolean =>
    isVariable(node)
      ? !belongsTo(node, own)
      : isMask(node) ||
        isSpecialCall(node, 'merge_action') ||
        ((node.kind === 'aggregate' || node.kind === 'grouping') && node.owner === parentId);
  const query = substituteInQuery(subquery, (node) => {
    if (!isOuter(node)) return undefined;
    let known = outerValues.find(({ value }) => sameExpr(value, node));
    if (!known) outerValues.push((known = { id: ids.next('param'), value: node }));
    return execParam(known.id, node);
  });
  return { query, outerValues };
}
