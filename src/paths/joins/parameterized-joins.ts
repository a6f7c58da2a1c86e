// In PostgreSQL: get_joinrel_parampathinfo, in relnode.c.
import { type Clause, NO_CLAUSES } from '../../jointree/clause.js';
import { deriveJoinClauses } from '../../jointree/derived-joins.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import { clampRows } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { Parameterization, type Path } from '../path.js';
import type { Rel } from '../rel.js';
import { knownParameterization, movesInto } from '../scans/parameters.js';
import { estimateJoinRows } from './join-rows.js';

/**
 * The relations that a join may usefully take parameters from: those that an outer or semi join keeps it from being
 * joined to first. Any other source could simply be joined earlier.
 */
export function parameterSources({ graph }: PlannerLevel, { topRelids: relids, lateral }: Rel): Relids {
  let sources = lateral;
  for (const { type, minLeft, minRight } of graph.specialJoins) {
    const hasLeft = relids.overlaps(minLeft);
    const hasRight = relids.overlaps(minRight);
    if (hasRight && !hasLeft) sources = sources.union(graph.baseRels.minus(minRight));
    if (type === 'full' && hasLeft && !hasRight) sources = sources.union(graph.baseRels.minus(minLeft));
  }
  return sources;
}

function testsItself(path: Path, clause: Clause): boolean {
  return !path.needs.isEmpty && movesInto(clause, path.rel.relids, path.rel.relids.union(path.needs));
}

/** The clauses to relations in `needs` that neither input tests, so that the join must. */
export function clausesFromParameters(
  { graph }: PlannerLevel,
  rel: Rel,
  outer: Path,
  inner: Path,
  needs: Relids,
): Clause[] {
  const available = rel.relids.union(needs);
  const clauses = rel.joinClauses.filter(
    (clause) => movesInto(clause, rel.relids, available) && !testsItself(outer, clause) && !testsItself(inner, clause),
  );
  const derived: Clause[] = [];
  for (let id = rel.classes.next(-1); id >= 0; id = rel.classes.next(id)) {
    const values = graph.equivalences.byId[id];
    if (values.relids.minus(graph.outerJoins).overlaps(needs))
      derived.push(...deriveJoinClauses(graph, values, available, needs, rel.relids));
  }
  // Where the inner input tests a class's clause, the outer input's members may still be untied from the parameter.
  const forOuter: Clause[] = [];
  for (const clause of derived) {
    if (testsItself(outer, clause)) continue;
    if (!testsItself(inner, clause)) clauses.push(clause);
    else if (clause.leftClass)
      forOuter.push(
        ...deriveJoinClauses(graph, clause.leftClass, outer.rel.relids.union(needs), needs, outer.rel.relids),
      );
  }
  return [...clauses, ...forOuter.filter((clause) => !testsItself(outer, clause))];
}

/** The first path with a given set of parameters decides the row estimate for all. */
export function parameterizeJoin(
  level: PlannerLevel,
  rel: Rel,
  outer: Path,
  inner: Path,
  needs: Relids,
  join: SpecialJoinInfo,
  clauses: readonly Clause[],
): Parameterization {
  const known = knownParameterization(rel, needs);
  if (known) return known;
  const left = { relids: outer.rel.relids, rows: outer.rows };
  const right = { relids: inner.rel.relids, rows: inner.rows };
  const rows = Math.min(clampRows(estimateJoinRows(level, rel.relids, left, right, join, clauses)), rel.rows);
  const parameterization = new Parameterization(needs, rows, NO_CLAUSES);
  rel.parameterizations = [...rel.parameterizations, parameterization];
  return parameterization;
}

export function hasSerial(clauses: readonly Clause[], serial: number): boolean {
  for (let i = 0; i < clauses.length; i++) if (clauses[i].serial === serial) return true;
  return false;
}

/** Whether a parameterized path tests some version of a clause, at whatever depth. */
export function enforces(path: Path, serial: number): boolean {
  if (path.parameterization === null) return false;

  switch (path.kind) {
    case 'nested-loop':
    case 'merge-join':
    case 'hash-join':
      return (
        hasSerial(path.detail.clauses, serial) ||
        enforces(path.input as Path, serial) ||
        enforces(path.inner as Path, serial)
      );
    case 'materialize':
    case 'memoize':
    case 'projection':
      return enforces(path.input as Path, serial);
    case 'append':
      return path.detail.members.length > 0 && path.detail.members.every((member) => enforces(member, serial));
    default:
      return hasSerial(path.parameterization.clauses, serial);
  }
}
