// In PostgreSQL: get_baserel_parampathinfo, in relnode.c.
import { costOfClauses } from '../../cost/expression.js';
import { addCosts } from '../../cost/model.js';
import { estimateGroups } from '../../estimate/groups.js';
import { selectivityOfAll } from '../../estimate/selectivity.js';
import type { BaseRelation } from '../../jointree/base-relation.js';
import type { Clause, ExprCost } from '../../jointree/clause.js';
import { deriveParameterClauses } from '../../jointree/derived-joins.js';
import { clampRows } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { Parameterization } from '../path.js';
import type { Rel } from '../rel.js';
import type { Scan } from '../scan.js';

/** Whether a join clause could be tested in the scan of one relation, given values for the others. */
export function canMoveToScan(clause: Clause, relation: BaseRelation): boolean {
  const { relids } = clause;
  return (
    relids.has(relation.id) &&
    !clause.preserved.has(relation.id) &&
    !relids.overlaps(relation.nulledBy) &&
    !relids.overlaps(relation.lateralReaders) &&
    clause.version !== 'clone'
  );
}

/** Whether a join clause is tested within `relids`, when `available` holds those and their parameters. */
export function movesInto(clause: Clause, relids: Relids, available: Relids): boolean {
  return clause.relids.isSubsetOf(available) && clause.relids.overlaps(relids) && !clause.preserved.overlaps(relids);
}

export function knownParameterization(rel: Rel, outer: Relids): Parameterization | null {
  for (const known of rel.parameterizations) if (known.outer.equals(outer)) return known;
  return null;
}

/** A scan that takes values from `outer` tests every clause that they allow, so all such scans yield the same rows. */
export function parameterizeScan(level: PlannerLevel, scan: Scan, outer: Relids): Parameterization | null {
  if (outer.isEmpty) return null;
  const { rel, relation } = scan;
  const known = knownParameterization(rel, outer);
  if (known) return known;
  const available = rel.relids.union(outer);
  const clauses = [
    ...relation.joinClauses.filter((clause) => movesInto(clause, rel.relids, available)),
    ...deriveParameterClauses(level.graph, relation, outer),
  ];
  const selectivity = selectivityOfAll(level, [...clauses, ...relation.restrictions], scan.id);
  const parameterization = new Parameterization(
    outer,
    Math.min(clampRows(scan.tuples * selectivity), rel.rows),
    clauses,
  );
  rel.parameterizations = [...rel.parameterizations, parameterization];
  return parameterization;
}

export function filterCostOf(level: PlannerLevel, scan: Scan, parameterization: Parameterization | null): ExprCost {
  return parameterization ? addCosts(costOfClauses(level, parameterization.clauses), scan.filterCost) : scan.filterCost;
}

/** How often a scan with parameters from `outer` will run: a guess, by the smallest of those relations. */
export function expectedLoops(level: PlannerLevel, scan: Scan, outer: Relids): number {
  let loops = Infinity;
  for (let id = outer.next(-1); id >= 0; id = outer.next(id)) {
    const source = level.relation(id);
    if (source && !source.rel.isEmpty) loops = Math.min(loops, rowsSupplied(level, source, scan));
  }
  return loops > 0 && loops < Infinity ? loops : 1;
}

/** The right side of a semi join can only drive its left side once it has been made distinct. */
function rowsSupplied(level: PlannerLevel, source: Scan, to: Scan): number {
  let rows = source.rows;
  for (const { type, syntacticLeft, syntacticRight, uniqueKeys } of level.graph.specialJoins) {
    if (type !== 'semi' || !syntacticLeft.has(to.id) || !syntacticRight.has(source.id)) continue;
    const sizes = syntacticRight.members().map((id) => level.relation(id)?.rel);
    const product = sizes.reduce((all, rel) => (rel && !rel.isEmpty ? all * rel.rows : all), 1);
    rows = Math.min(rows, estimateGroups(level, uniqueKeys?.exprs ?? [], product));
  }
  return rows;
}
