// In PostgreSQL: build_join_rel, in relnode.c.
import { costOfExprs } from '../../cost/expression.js';
import { FREE, addCosts } from '../../cost/model.js';
import { NO_CLAUSES, withClause } from '../../jointree/clause.js';
import type { Clause } from '../../jointree/clause.js';
import { deriveJoinClauses } from '../../jointree/derived-joins.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import type { Relids } from '../../support/relids.js';
import { typicalWidth } from '../../types/width.js';
import type { PlannerLevel } from '../level.js';
import { exprsOf } from '../projection.js';
import type { OutputValue, Projection } from '../projection.js';
import type { Rel } from '../rel.js';

/** The clauses that become testable when two relations form `joined`. */
export function clausesBetween(
  { graph }: PlannerLevel,
  joined: Relids,
  left: Rel,
  right: Rel,
  join: SpecialJoinInfo,
): readonly Clause[] {
  let clauses = NO_CLAUSES;
  if (left.joinClauses.length + right.joinClauses.length > 0) {
    const inputs = left.relids.union(right.relids);
    const applies = ({ required, version, incompatible }: Clause): boolean =>
      version === 'only' ? required.isSubsetOf(joined) : required.isSubsetOf(inputs) && !incompatible.overlaps(inputs);
    for (const clause of left.joinClauses) if (applies(clause)) clauses = withClause(clauses, clause);
    for (const clause of right.joinClauses)
      if (!clause.required.overlaps(left.baseRelids) && applies(clause)) clauses = withClause(clauses, clause);
  }
  // Forming an outer join can complete a member, such as a nulled column, of a class that only one side mentions.
  const classes = join.id === 0 ? left.classes.intersect(right.classes) : left.classes.union(right.classes);
  for (let id = classes.next(-1); id >= 0; id = classes.next(id)) {
    const derived = deriveJoinClauses(graph, graph.equivalences.byId[id], joined, left.relids, right.relids);
    for (let i = 0; i < derived.length; i++) clauses = withClause(clauses, derived[i]);
  }
  return clauses;
}

/** The relation for a join, with all that does not depend on how it is carried out, except its rows. */
export function makeJoinRel(
  level: PlannerLevel,
  joined: Relids,
  left: Rel,
  right: Rel,
  clauses: readonly Clause[],
): Rel {
  const rel = level.newRel(joined);
  rel.firstPair = [left, right];
  if (!level.outerJoins.isEmpty) rel.baseRelids = left.baseRelids.union(right.baseRelids);
  rel.lateral = left.lateral.union(right.lateral).minus(joined);
  rel.directLateral = left.directLateral.union(right.directLateral).minus(joined);
  rel.output = carriedValues(joined, left, right);
  if (level.graph.placeholders.all.length > 0) addPlaceholders(level, rel, left, right);

  if (left.joinClauses.length + right.joinClauses.length > 0) {
    rel.joinClauses = [
      ...left.joinClauses.filter(({ required }) => !required.isSubsetOf(joined)),
      ...right.joinClauses.filter(
        ({ required }) => !required.isSubsetOf(joined) && !required.overlaps(left.baseRelids),
      ),
    ];
  }
  // Classes that lie wholly inside the join have nothing more to say, and are dropped to keep the set small.
  let classes = left.classes.union(right.classes);
  const shared = level.outerJoins.isEmpty ? left.classes.intersect(right.classes) : classes;
  for (let id = shared.next(-1); id >= 0; id = shared.next(id)) {
    if (level.graph.equivalences.byId[id].relids.isSubsetOf(joined)) classes = classes.without(id);
  }
  rel.classes = classes;
  rel.hasClassJoins = !classes.isEmpty;
  rel.parallelSafe =
    left.parallelSafe &&
    right.parallelSafe &&
    clauses.every(({ expr }) => level.context.isParallelSafe(expr)) &&
    (level.graph.placeholders.all.length === 0 || level.areParallelSafe(exprsOf(rel.output)));
  return rel;
}

function carriedValues(joined: Relids, left: Rel, right: Rel): Projection {
  const values: OutputValue[] = [];
  const width = addNeeded(values, left.output.values, joined) + addNeeded(values, right.output.values, joined);
  return { values, width, cost: FREE };
}

/** Returns their width. */
function addNeeded(into: OutputValue[], values: readonly OutputValue[], joined: Relids): number {
  let width = 0;
  for (let i = 0; i < values.length; i++) {
    if (values[i].neededAt.isSubsetOf(joined)) continue;
    into.push(values[i]);
    width += values[i].width;
  }
  return width;
}

function addPlaceholders(level: PlannerLevel, rel: Rel, left: Rel, right: Rel): void {
  for (const { expr, computedAt, neededAt, lateral } of level.graph.placeholders.all) {
    if (!computedAt.isSubsetOf(rel.relids)) continue;
    rel.directLateral = rel.directLateral.union(lateral.minus(rel.relids));
    if (neededAt.isSubsetOf(rel.relids) || computedAt.isSubsetOf(left.relids) || computedAt.isSubsetOf(right.relids))
      continue;
    const value = { expr, width: typicalWidth(expr.type, expr.typmod), neededAt };
    const { values, width, cost } = rel.output;
    rel.output = {
      values: [...values, value],
      width: width + value.width,
      cost: addCosts(cost, costOfExprs(level, expr.args)),
    };
  }
}
