// SELECT a FROM t GROUP BY a HAVING a > 0 AND count(*) > 1
//   =>  SELECT a FROM t WHERE a > 0 GROUP BY a HAVING count(*) > 1
// In PostgreSQL: subquery_planner, in planner.c.

import type { Expr } from '../../query/expr.js';
import { hasAggregate, hasSubplan, isVolatile } from '../../query/properties.js';
import type { Query } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { someNode } from '../../query/traverse.js';
import { foldQual } from '../folding/fold.js';
import { unmask } from '../folding/grouped-expressions.js';
import { hashArrayOps } from '../folding/hash-array-ops.js';
import { notNullColumnsOf } from '../proofs/not-null.js';

/** Takes a query whose grouped expressions are masked. */
export function havingToWhere(query: Query, statement: Statement): Query {
  if (query.having.length === 0) return query;
  const { groupBy, groupingSets } = query;
  if (groupingSets !== null && groupBy.length > 0 && !statement.profile.tracksGroupedValues) return query;
  const canBeNulled = (node: Expr): boolean =>
    node.kind === 'input' &&
    groupingSets !== null &&
    !groupingSets.every((set) => set.includes(groupBy[node.position].ref));
  // An empty grouping set yields a row even from no input, and that row must still be tested.
  const yieldsRowFromNothing = groupBy.length === 0 || groupingSets?.[0].length === 0;

  const having: Expr[] = [];
  const quals = [...query.from.quals];
  for (const masked of query.having) {
    const qual = unmask(masked, query);
    const stays = hasAggregate(qual) || isVolatile(qual) || hasSubplan(qual) || someNode(masked, canBeNulled);
    if (stays || yieldsRowFromNothing) having.push(masked);
    if (!stays)
      quals.push(
        ...foldQual(qual, statement, 'where', notNullColumnsOf(query.relations)).map((term) =>
          hashArrayOps(term, statement.catalog.types),
        ),
      );
  }
  return { ...query, having, from: { ...query.from, quals } };
}
