import type { Expr } from '../query/expr.js';
import type { Query } from '../query/query.js';
import { belongsTo, substituteDeep, substituteInQuery, updated } from '../query/query-traverse.js';
import { isVariable, mapShared } from '../query/traverse.js';
import { Relids } from '../support/relids.js';

/** Erases outer joins that no longer null anything, or nothing but the relations `except`, from a query's columns. */
export function forgetJoins(query: Query, joins: Relids, except: Relids = Relids.EMPTY): Query {
  const forget = (node: Expr): Expr | undefined => {
    if (!isVariable(node) || belongsTo(node, except)) return undefined;
    const nulledBy = node.nulledBy.minus(joins);
    if (node.kind === 'column') return updated(node, { nulledBy });
    const args = mapShared(node.args, (arg) => substituteDeep(arg, forget));
    return updated(node, { nulledBy, rels: node.rels.minus(joins), args });
  };
  return joins.isEmpty ? query : substituteInQuery(query, forget);
}
