// In PostgreSQL: set_subquery_pathlist, in allpaths.c.
import { disabledCount } from '../../cost/costing.js';
import { scanCost } from '../../cost/scan.js';
import { selectivityOfAll } from '../../estimate/selectivity.js';
import type { PathKey } from '../../jointree/equivalence-class.js';
import { asCompared } from '../../jointree/equivalences.js';
import { sameExpr } from '../../query/equal.js';
import { WHOLE_ROW } from '../../query/expr.js';
import type { ColumnRef } from '../../query/expr.js';
import type { SubqueryEntry } from '../../query/query.js';
import { columnsOf } from '../../query/traverse.js';
import { pushIntoSubquery } from '../../rewrite/push-down/pushdown.js';
import { clampRows } from '../../support/arithmetic.js';
import type { PlannedSubquery } from '../context.js';
import type { PlannerLevel } from '../level.js';
import { isRedundant } from '../ordering.js';
import { addPartialPath, addPath } from '../pareto.js';
import { stackPath } from '../path.js';
import type { Ordering, Path } from '../path.js';
import { exprsOf } from '../projection.js';
import type { Scan } from '../scan.js';
import { filterCostOf, parameterizeScan } from './parameters.js';
import { estimateScanSize } from './widths.js';

/** Plans a subquery in FROM on its own, with the conditions that are safe to push into it, and scans its paths. */
export function planSubqueryScan(level: PlannerLevel, scan: Scan, entry: SubqueryEntry): void {
  const { rel, relation } = scan;
  const pushable = relation.restrictions.filter(({ isGate }) => !isGate);
  const used = new Set(columnsOf(exprsOf(rel.output)).flatMap(({ rel: id, column }) => (id === scan.id ? column : [])));
  const conditions = pushable.map(({ expr }) => expr);
  const { query, kept } = pushIntoSubquery(entry, conditions, used.has(WHOLE_ROW) ? 'all' : used, level.statement);
  relation.restrictions = relation.restrictions.filter((clause) => clause.isGate || kept[pushable.indexOf(clause)]);

  // It shares its stock of names with CTEs.
  const name = level.profile.namesSubplansByKind ? level.statement.ids.labels.ownName(entry.alias) : null;
  const planned = level.context.planSubquery(query, { wanted: readsInOrder(level) ? level.goal.wanted : 0 }, name);
  if (planned.rel.isEmpty) {
    scan.subquery = planned;
    return rel.markEmpty();
  }
  adoptSubquery(level, scan, planned);
  const isTrivial = selectsAllColumns(scan, planned);
  for (const path of planned.rel.paths) addPath(rel, subqueryScan(level, scan, path, isTrivial));
  if (!rel.parallelSafe || !rel.lateral.isEmpty) return;
  for (const path of planned.rel.partialPaths) addPartialPath(rel, subqueryScan(level, scan, path, isTrivial));
}

/** Whether a LIMIT on this level also limits what is read from its only relation. */
function readsInOrder({ query, graph }: PlannerLevel): boolean {
  const reorders = [query.groupBy, query.having, query.distinct, query.orderBy].some((clause) => clause.length > 0);
  return !reorders && !query.hasAggregates && query.groupingSets === null && graph.relations.length === 1;
}

/** Takes a relation's size and column widths from the subquery that produces it. */
export function adoptSubquery(level: PlannerLevel, scan: Scan, planned: PlannedSubquery): void {
  const inner = planned.level;
  scan.subquery = planned;
  scan.inner = inner;
  scan.tuples = planned.rel.cheapest.rows;
  inner.query.targets.forEach(({ expr, junk }, i) => {
    if (junk || expr.kind !== 'column' || inner.query.setOperation) return;
    scan.columnWidths.set(i + 1, inner.relation(expr.rel)?.columnWidths.get(expr.column) ?? 0);
  });
  estimateScanSize(level, scan);
}

function selectsAllColumns({ rel, id }: Scan, planned: PlannedSubquery): boolean {
  const exprs = exprsOf(rel.output);
  const isInPlace = exprs.every((expr, i) => expr.kind === 'column' && expr.rel === id && expr.column === i + 1);
  return isInPlace && exprs.length === planned.level.query.targets.length;
}

/** A scan that neither filters nor projects is free, as the finished plan leaves it out. */
export function subqueryScan(
  level: PlannerLevel,
  scan: Scan,
  input: Path,
  isTrivial: boolean,
  outer = scan.rel.lateral,
): Path {
  const { rel } = scan;
  const parameterization = parameterizeScan(level, scan, outer);
  const clauses = [...(parameterization?.clauses ?? []), ...scan.relation.restrictions];
  const rows = clampRows(input.rows * selectivityOfAll(level, clauses));
  const filter = filterCostOf(level, scan, parameterization);
  const work = {
    startup: 0,
    io: 0,
    tuplesRead: input.rows,
    perTuple: 0,
    filter,
    rows,
    output: rel.output.cost,
    divisor: 1,
  };
  const isFree = isTrivial && clauses.length === 0 && level.profile.skipsCostOfIdleNodes;
  const own = isFree ? { startup: 0, total: 0 } : scanCost(level.settings, work);
  return stackPath('subquery-scan', rel, null, input, {
    startup: input.startup + own.startup,
    total: input.total + own.total,
    rows,
    output: rel.output,
    ordering: orderingSeenFromOutside(level, scan, input),
    parameterization,
    ownDisabled: disabledCount(level, rel.allows(0, input.workers)),
  });
}

/** The order of a subquery's path in terms of the enclosing level, as far as that level cares about its columns. */
export function orderingSeenFromOutside(level: PlannerLevel, scan: Scan, inner: Path): Ordering {
  const visible = exprsOf(scan.rel.output)
    .filter((expr): expr is ColumnRef => expr.kind === 'column' && expr.rel === scan.id && expr.column > 0)
    .sort((a, b) => a.column - b.column);
  const ordering: PathKey[] = [];
  for (const { values, family, descending, nullsFirst } of inner.ordering) {
    const { families, collation } = values;
    const choices = values.members.flatMap(({ expr, type }) =>
      visible
        .filter(({ column }) => sameExpr(asCompared(inner.output.values[column - 1].expr, type, collation), expr))
        .flatMap(
          (column) => level.graph.equivalences.lookUp(column, { families, type, collation }, 0, scan.rel.relids) ?? [],
        )
        .map((outer) => outer.pathkey(family, descending, nullsFirst)),
    );
    if (choices.length === 0) break;
    // Prefer the column that has most to be merged with, or that the query wants next.
    const score = (key: PathKey): number =>
      key.values.members.length + (level.goal.order[ordering.length] === key ? 1 : 0);
    const best = choices.reduce((a, b) => (score(b) > score(a) ? b : a));
    if (!isRedundant(best, ordering)) ordering.push(best);
  }
  return ordering;
}
