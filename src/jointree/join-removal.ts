// SELECT a.* FROM a LEFT JOIN b ON b.id = a.b_id   becomes   SELECT a.* FROM a
// a SEMI JOIN b ON b.id = a.b_id                   becomes   a JOIN b ON b.id = a.b_id
// In PostgreSQL: remove_useless_joins and reduce_unique_semijoins, in analyzejoins.c.
import type { FromList, JoinNode, JoinTree, Query } from '../query/query.js';
import { relidsOfTree, substituteInQuery } from '../query/query-traverse.js';
import { isVariable, withoutNulling } from '../query/traverse.js';
import { Relids } from '../support/relids.js';
import type { BaseRelation } from './base-relation.js';
import { deriveParameterClauses } from './derived-joins.js';
import type { JoinGraph } from './join-graph.js';
import type { PlaceholderInfo } from './placeholders.js';
import type { SpecialJoinInfo } from './special-join.js';
import { isUniqueFor, mayBeUnique, valuesPinnedByJoin } from './uniqueness.js';

/** The query without the left joins that neither add rows nor supply values; null if it has none. */
export function removeUselessLeftJoins(graph: JoinGraph): Query | null {
  const useless = graph.specialJoins.filter((join) => join.type === 'left' && isUseless(graph, join));
  if (useless.length === 0) return null;
  const gone = useless.reduce((all, join) => all.union(join.minRight).with(join.id), Relids.EMPTY);
  const from = rewriteJoins(graph.query.from, (join) => (gone.has(join.id) ? join.left : join));
  return substituteInQuery({ ...graph.query, from }, (node) =>
    isVariable(node) ? withoutNulling(node, gone) : undefined,
  );
}

/** The semi joins that can match only one row anyway. */
export function uniqueSemiJoins(graph: JoinGraph): SpecialJoinInfo[] {
  return graph.specialJoins.filter((join) => {
    const right = join.type === 'semi' ? uniqueCandidate(graph, join.syntacticRight) : null;
    if (!right) return false;
    const clauses = [...deriveParameterClauses(graph, right, join.minLeft), ...right.joinClauses];
    return clauses.length > 0 && isUniqueFor(right, valuesPinnedByJoin(right, join.minLeft, clauses));
  });
}

/** The query with inner joins for those; null if it has none. */
export function reduceUniqueSemiJoins(graph: JoinGraph): Query | null {
  const reducible = uniqueSemiJoins(graph);
  if (reducible.length === 0) return null;
  const isReducible = (node: JoinNode): boolean =>
    node.type === 'semi' && reducible.some((join) => join.syntacticRight.equals(relidsOfTree(node.right)));
  const from = rewriteJoins(graph.query.from, (node) => (isReducible(node) ? { ...node, type: 'inner' } : node));
  return { ...graph.query, from };
}

function uniqueCandidate(graph: JoinGraph, relids: Relids): BaseRelation | null {
  const relation = graph.find(relids.single);
  return relation && mayBeUnique(relation) ? relation : null;
}

function isUseless(graph: JoinGraph, join: SpecialJoinInfo): boolean {
  if (graph.awaitedJoins.has(join.id)) return false;
  const right = uniqueCandidate(graph, join.minRight);
  if (!right || right.id === graph.query.modification?.rel) return false;
  const inputs = join.minLeft.union(join.minRight);
  for (const { neededAt } of right.columns.values) if (!neededAt.isSubsetOf(inputs)) return false;

  const dependsOnRight = ({ expr, computedAt, lateral, neededAt }: PlaceholderInfo): boolean => {
    if (lateral.has(right.id)) return true;
    if (!computedAt.has(right.id) || neededAt.isSubsetOf(inputs)) return false;
    const survives = computedAt.has(join.id) && computedAt.overlaps(join.minLeft);
    return !survives || graph.placeholders.relidsOf(expr.args[0]).has(right.id);
  };
  if (graph.placeholders.all.some(dependsOnRight)) return false;

  const joined = inputs.with(join.id);
  const own = right.joinClauses.filter((clause) => clause.version !== 'clone' && !clause.filtersAt(joined));
  return isUniqueFor(right, valuesPinnedByJoin(right, join.minLeft, own));
}

/** Changes joins from the bottom up. */
function rewriteJoins(from: FromList, change: (join: JoinNode) => JoinTree): FromList {
  const visit = (node: JoinTree): JoinTree => {
    if (node.kind === 'relation') return node;
    if (node.kind === 'list') return rewriteJoins(node, change);
    return change({ ...node, left: visit(node.left), right: visit(node.right) });
  };
  return { ...from, items: from.items.map(visit) };
}
