// In PostgreSQL: check_index_predicates, in indxpath.c.
import type { BaseRelation } from '../../jointree/base-relation.js';
import { isOr } from '../../jointree/clause.js';
import { deriveParameterClauses } from '../../jointree/derived-joins.js';
import type { IndexInfo } from '../../jointree/index-info.js';
import type { Expr } from '../../query/expr.js';
import { isMutable } from '../../query/properties.js';
import { columnBits } from '../../query/traverse.js';
import { implies } from '../../rewrite/proofs/proof.js';
import { internals } from '../../support/internals.js';
import type { PlannerLevel } from '../level.js';
import type { Scan } from '../scan.js';
import { abilitiesOf } from './index-methods.js';
import { canMoveToScan } from './parameters.js';

/** A partial index whose predicate does not follow from the query can still serve one arm of an OR. */
export function mayBeScanned(index: IndexInfo, { restrictions, joinClauses }: BaseRelation): boolean {
  if (index.predicate.length === 0 || index.predicateHolds || !internals.takesShortcuts) return true;
  return restrictions.some(isOr) || joinClauses.some(isOr);
}

/** Conditions on other columns prove nothing of a predicate. */
function mayBearOn(known: readonly Expr[], { predicate, rel }: IndexInfo): boolean {
  const needed = predicate.reduce((bits, part) => bits | columnBits(part, rel), 0);
  return needed === 0 || !internals.takesShortcuts || known.some((expr) => (columnBits(expr, rel) & needed) !== 0);
}

/** Finds the partial indexes that the query's conditions allow, and the conditions that each makes needless. */
export function checkIndexPredicates({ graph, statement, query }: PlannerLevel, scan: Scan): void {
  const { relation } = scan;
  const partial = scan.indexes.filter(({ predicate }) => predicate.length > 0);
  if (partial.length === 0) return;
  const others = graph.allRels.minus(relation.top.relids).minus(relation.nulledBy);
  const known = [
    ...relation.restrictions,
    ...relation.joinClauses.filter((clause) => canMoveToScan(clause, relation)),
    ...deriveParameterClauses(graph, relation, others),
  ].map(({ expr }) => expr);
  // A row that is locked or written may change under the scan, and must then pass every condition again.
  const isRechecked = query.modification ? query.modification.command !== 'insert' : query.locks.length > 0;

  for (const index of partial) {
    index.predicateHolds = mayBearOn(known, index) && implies(known, index.predicate, statement);
    if (isRechecked || abilitiesOf(index).needsFirstKey || !mayBeScanned(index, relation)) continue;
    const needed = relation.restrictions.filter(
      ({ expr }) => isMutable(expr) || !implies(index.predicate, [expr], statement),
    );
    scan.indexRestrictions.set(index, needed);
  }
}
