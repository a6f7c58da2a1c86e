// A planner that does not know which outer joins null a column makes a condition on such a column wait until they are
// done (check_outerjoin_delay in initsplan.c of version 15), and concludes nothing else from it.
import type { Expr } from '../query/expr.js';
import { hasNonStrict } from '../query/properties.js';
import { Relids } from '../support/relids.js';
import type { Clause } from './clause.js';
import type { JoinGraph } from './join-graph.js';
import type { SpecialJoinInfo } from './special-join.js';

/** Whether it reads the nullable side of an outer join below it, without reading all that this join needs. */
export function isDelayed(graph: JoinGraph, written: Expr): boolean {
  if (graph.statement.profile.tracksNulledColumns) return false;
  const read = graph.placeholders.relidsOf(written);
  return graph.specialJoins.some(
    ({ id, minLeft, minRight }) =>
      id !== 0 && read.has(id) && !minLeft.union(minRight).intersect(graph.baseRels).isSubsetOf(read),
  );
}

/** Whether the two sides of an equality among the filters may form an equivalence class. */
export function provesEquivalence(graph: JoinGraph, { expr }: Clause, isBelowOuterJoin: boolean): boolean {
  if (graph.statement.profile.tracksNulledColumns) return true;
  const staysNonNull = (side: Expr): boolean => !graph.placeholders.relidsOf(side).isEmpty && hasNonStrict(side);
  return !expr.args.some((side) => isDelayed(graph, side) || (isBelowOuterJoin && staysNonNull(side)));
}

/**
 * A filter waits for each join whose nullable side it reads, and then for those below whatever it waits for. Such a join
 * can neither be removed nor change places with one above it. `own` is the join in whose ON the filter stands.
 * Returns all that the filter must wait for.
 */
export function noteAwaitedJoins(graph: JoinGraph, read: Relids, own: SpecialJoinInfo | null): Relids {
  if (graph.statement.profile.tracksNulledColumns) return read;
  let needed = read.intersect(graph.baseRels);
  for (const join of graph.specialJoins.toReversed()) {
    const { type, minLeft, minRight } = join;
    if (join === own || !needed.overlaps(type === 'full' ? minLeft.union(minRight) : minRight)) continue;
    needed = needed.union(minLeft).union(minRight).intersect(graph.baseRels);
    graph.awaitedJoins = graph.awaitedJoins.union(join.id === 0 ? Relids.EMPTY : Relids.of(join.id));
  }
  return read.union(needed);
}
