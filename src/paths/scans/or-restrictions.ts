// (a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)   also restricts a, by   a.x = 1 OR a.x = 3
// In PostgreSQL: extract_restriction_or_clauses, in orclauses.c.
import { selectivityOf } from '../../estimate/selectivity.js';
import type { BaseRelation } from '../../jointree/base-relation.js';
import type { Clause } from '../../jointree/clause.js';
import { plainJoin } from '../../jointree/special-join.js';
import { makeAnd, makeOr } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import { isVolatile } from '../../query/properties.js';
import type { PlannerLevel } from '../level.js';
import { canMoveToScan } from './parameters.js';

/** A restriction that passes more rows than this is not worth testing twice. */
const MAX_SELECTIVITY = 0.9;

export function addRestrictionsFromOrs(level: PlannerLevel, relation: BaseRelation): void {
  for (const joinClause of relation.joinClauses) {
    const expr = joinClause.arms && canMoveToScan(joinClause, relation) ? partAbout(relation, joinClause) : null;
    if (!expr) continue;
    const restriction = level.graph.clauses.make(expr, { securityLevel: joinClause.securityLevel });
    const selectivity = selectivityOf(level, restriction);
    if (selectivity > MAX_SELECTIVITY) continue;
    relation.restrictions.push(restriction);
    if (selectivity <= 0) continue;
    // The join must not count again what the scan has removed.
    const join = plainJoin(joinClause.relids.minus(relation.relids), relation.relids);
    joinClause.innerSelectivity = Math.min(selectivityOf(level, joinClause, 0, 'inner', join) / selectivity, 1);
  }
}

/** What a clause implies about one relation alone, if anything. */
function partAbout(relation: BaseRelation, { arms, expr, relids, isGate }: Clause): Expr | null {
  if (!arms) return !isGate && relids.equals(relation.relids) && !isVolatile(expr) ? expr : null;
  const parts = arms.map((arm) => arm.flatMap((clause) => partAbout(relation, clause) ?? []));
  if (parts.some((part) => part.length === 0)) return null;
  return makeOr(parts.map(makeAnd).flatMap((part) => (part.kind === 'or' ? part.args : part)));
}
