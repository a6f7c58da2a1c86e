// The queries at the leaves of a set operation.
// In PostgreSQL: build_setop_child_paths, in prepunion.c.
import { implicitCast } from '../analyze/implicit-cast.js';
import { estimateGroups } from '../estimate/groups.js';
import { BaseRelation } from '../jointree/base-relation.js';
import type { Demand, PlannedSubquery } from '../paths/context.js';
import type { PlannerLevel } from '../paths/level.js';
import { addPartialPath, addPath } from '../paths/pareto.js';
import { type Ordering, UNORDERED } from '../paths/path.js';
import { exprsOf, projectionOf } from '../paths/projection.js';
import { cheapestFor } from '../paths/rel.js';
import type { Scan } from '../paths/scan.js';
import { adoptSubquery, subqueryScan } from '../paths/scans/subquery-scans.js';
import { promisingSorts } from '../paths/steps.js';
import { makeColumn, relabel } from '../query/build.js';
import type { Expr, Typed } from '../query/expr.js';
import type { SubqueryEntry } from '../query/query.js';
import { LazyMap } from '../support/small-maps.js';

/** A column as the type that the set operation gives it. */
export function castColumn({ statement }: PlannerLevel, expr: Expr, wanted: Typed): Expr {
  const cast = expr.type === wanted.type ? expr : implicitCast(statement, expr, wanted.type);
  return cast.collation === wanted.collation ? cast : relabel(cast, { ...wanted, typmod: cast.typmod });
}

export class SetMember {
  readonly scan: Scan;
  private readonly planned: PlannedSubquery;
  private readonly isTrivial: boolean;

  constructor(
    private readonly level: PlannerLevel,
    id: number,
    columns: readonly Typed[],
    private readonly demand: Demand,
    /** Constants that it adds to each row. */
    tags: readonly Expr[],
  ) {
    const entry = level.query.relations.find((other) => other.id === id) as SubqueryEntry;
    this.scan = level.addScan(level.graph.add(new BaseRelation(entry, level.statement)));
    const name = level.profile.namesSubplansByKind ? level.statement.ids.labels.numberedName('setop') : null;
    this.planned = level.context.planSubquery(entry.query, demand, name);
    const own = columns.map((_, i) => {
      const { expr } = this.planned.level.query.targets[i];
      return expr.kind === 'const' ? expr : makeColumn(id, i + 1, expr);
    });
    const exprs = own.map((expr, i) => castColumn(level, expr, columns[i]));
    this.isTrivial = tags.length === 0 && exprs.every((expr, i) => expr === own[i]);
    this.scan.rel.output = projectionOf(level, [...exprs, ...tags]);
  }

  /** Offers its cheapest path, and paths in the order of the set operation's columns if that is asked for. */
  addPaths(ordering: Ordering): void {
    const { level, scan, planned, isTrivial } = this;
    const { rel } = scan;
    const exprs = exprsOf(rel.output);
    ordering.forEach(({ values }, i) => {
      const [parent] = values.members;
      values.addChildMember(scan.id, { ...parent, expr: exprs[i], relids: rel.relids, parent, derived: new LazyMap() });
    });
    adoptSubquery(level, scan, planned);
    const { cheapest, paths, partialPaths, parallelSafe } = planned.rel;
    const { setOperationOrder, limit } = planned.level.goal;
    rel.parallelSafe = parallelSafe;
    if (planned.rel.isEmpty && level.profile.skipsEmptySetInputs) return rel.markEmpty();
    if (!level.profile.mergesSortedUnions) {
      const only = subqueryScan(level, scan, cheapestFor(planned.rel, this.demand.wanted), isTrivial);
      only.ordering = UNORDERED;
      addPath(rel, only);
    }
    for (const path of level.profile.mergesSortedUnions ? paths : []) {
      if (path === cheapest) addPath(rel, subqueryScan(level, scan, path, isTrivial));
      if (ordering.length === 0) continue;
      for (const inOrder of promisingSorts(planned.level, planned.rel, path, cheapest, setOperationOrder, limit))
        if (inOrder !== cheapest) addPath(rel, subqueryScan(level, scan, inOrder, isTrivial));
    }
    if (parallelSafe && partialPaths.length > 0) {
      const partial = subqueryScan(level, scan, partialPaths[0], isTrivial);
      partial.ordering = UNORDERED;
      addPartialPath(rel, partial);
    }
    rel.settle();
  }

  get distinctRows(): number {
    const { level } = this.planned;
    const { targets, groupBy, groupingSets, distinct, hasAggregates, having } = level.query;
    const { rows } = this.scan.rel.cheapest;
    if (hasAggregates || groupingSets || groupBy.length + distinct.length + having.length > 0) return rows;
    return estimateGroups(
      level,
      targets.filter(({ junk }) => !junk).map(({ expr }) => expr),
      rows,
    );
  }
}
