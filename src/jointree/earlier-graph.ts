// Some versions strike a needless join out of their structures (remove_rel_from_query in analyzejoins.c) and do not start
// over. What the join had demanded then lingers: its columns are still read, it has counted towards the collapse limits,
// and the joins above it keep their constraints. The graph that is built without it inherits all this from the earlier one.
import type { Clause } from './clause.js';
import type { JoinGraph } from './join-graph.js';
import type { JoinScope } from './join-scopes.js';
import type { CollapseCut, Joinlist } from './joinlist.js';
import type { Constraints } from './special-join.js';

export function inheritColumnNeeds(graph: JoinGraph, earlier: JoinGraph): void {
  const removed = earlier.allRels.minus(graph.allRels);
  for (const { id, columns } of graph.relations) {
    for (const { expr, neededAt } of earlier.relation(id).columns.values)
      columns.set(expr.column, { expr, neededAt: neededAt.minus(removed) });
  }
}

export function inheritedConstraints({ allRels, earlier }: JoinGraph, { left, right }: JoinScope): Constraints | null {
  const join = earlier?.specialJoins.find(
    ({ syntacticLeft, syntacticRight }) =>
      syntacticLeft.intersect(allRels).equals(left) && syntacticRight.intersect(allRels).equals(right),
  );
  if (!join) return null;
  return {
    minLeft: join.minLeft.intersect(allRels),
    minRight: join.minRight.intersect(allRels),
    leftStrict: join.leftStrict,
    commutesBelowLeft: join.commutesBelowLeft.intersect(allRels),
    commutesBelowRight: join.commutesBelowRight.intersect(allRels),
  };
}

/** The join problems and cuts of the query as it was written, without the relations that have left it. */
export function inheritedJoinlist(
  { baseRels }: JoinGraph,
  written: { joinlist: Joinlist; cuts: readonly CollapseCut[] },
): { joinlist: Joinlist; cuts: CollapseCut[] } {
  const prune = (list: Joinlist): Joinlist =>
    list
      .map((item) => (typeof item === 'number' ? item : prune(item)))
      .filter((item) => (typeof item === 'number' ? baseRels.has(item) : item.length > 0));
  const cuts = written.cuts.map((cut) => ({
    ...cut,
    groups: cut.groups.map((group) => group.filter((id) => baseRels.has(id))).filter(({ length }) => length > 1),
  }));
  return { joinlist: prune(written.joinlist), cuts: cuts.filter(({ groups }) => groups.length > 0) };
}

/** The equalities of the removed joins directly below `scope`, whose operands had started equivalence classes. */
export function removedEqualities({ allRels, earlier }: JoinGraph, scope: JoinScope): Clause[] {
  const clauses: Clause[] = [];
  for (let graph = earlier; graph; graph = graph.earlier) {
    for (const { id, syntacticLeft, minRight } of graph.specialJoins) {
      const left = syntacticLeft.intersect(allRels);
      if (id !== 0 && !allRels.has(id) && left.isSubsetOf(scope.relids) && !left.equals(scope.relids))
        clauses.push(...graph.relationsIn(minRight).flatMap(({ joinClauses }) => joinClauses));
    }
  }
  return clauses.filter(({ mergeFamilies }) => mergeFamilies.length > 0);
}
