// In PostgreSQL: remove_nulling_relids, in rewriteManip.c.
import type { Expr } from '../../query/expr.js';
import { belongsTo, substituteDeep, substituteInQuery, updated } from '../../query/query-traverse.js';
import type { Query } from '../../query/query.js';
import { isVariable, mapShared, withNulledBy } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';

/**
 * Erases outer joins that no longer null anything from a query's columns. `halved` gives, for each full join that has
 * become a left join, the relations that it can still null.
 */
export function forgetJoins(query: Query, joins: Relids, halved: ReadonlyMap<number, Relids> = new Map()): Query {
  const forget = (node: Expr): Expr | undefined => {
    if (!isVariable(node)) return undefined;
    const stillNulls = (join: number): boolean =>
      belongsTo(node, halved.get(join) ?? Relids.EMPTY) || !halved.has(join);
    const left = node.nulledBy.minus(joins);
    const nulledBy = halved.size === 0 ? left : Relids.from(left.members().filter(stillNulls));
    if (node.kind === 'column') return withNulledBy(node, nulledBy);
    const args = mapShared(node.args, (arg) => substituteDeep(arg, forget));
    return updated(node, { nulledBy, rels: node.rels.minus(joins), args });
  };
  return joins.isEmpty && halved.size === 0 ? query : substituteInQuery(query, forget);
}
