// In PostgreSQL: set_base_rel_sizes and set_base_rel_pathlists, in allpaths.c.
import { FREE } from '../../cost/model.js';
import type { BaseRelation } from '../../jointree/base-relation.js';
import { expandChildren, inheritJoins, isProvablyEmpty } from '../../jointree/children.js';
import type { Expr } from '../../query/expr.js';
import { Method } from '../../query/hints.js';
import type { Query, RangeEntry } from '../../query/query.js';
import { roundHalfEven } from '../../support/arithmetic.js';
import { typicalWidth } from '../../types/width.js';
import { addGroupedScan, finishGrouped } from '../eager/grouped-rels.js';
import { addGatherPaths } from '../gather.js';
import type { PlannerLevel } from '../level.js';
import { addPath } from '../pareto.js';
import { partitioningOfScan } from '../partitionwise/partitioning.js';
import { exprsOf } from '../projection.js';
import { sameValue } from '../row-values.js';
import type { Scan } from '../scan.js';
import { addAppendPaths } from './append-paths.js';
import { addForeignScans, estimateForeignSize, foreignSourceOf } from './foreign-scans.js';
import { addIndexPaths } from './index-paths.js';
import { addRestrictionsFromOrs } from './or-restrictions.js';
import { checkIndexPredicates } from './partial-indexes.js';
import { addSequentialScans, applySample, sourceScan, tuplesOfSource } from './plain-scans.js';
import { planSubqueryScan } from './subquery-scans.js';
import { addCursorScan, addTidScans } from './tid-scans.js';
import { estimateScanSize, valuesNeededFrom } from './widths.js';

/** Gives every base relation its size and then its paths. Sizes come first, since index costs depend on all of them. */
export function planScans(level: PlannerLevel): void {
  const { graph } = level;
  const scans = graph.relations.map((relation) => level.addScan(relation));
  for (const scan of scans) {
    scan.rel.output = { values: valuesNeededFrom(level, scan), width: 0, cost: FREE };
    addRestrictionsFromOrs(level, scan.relation);
  }
  for (const { relation } of scans) {
    expandChildren(graph, relation);
    addChildScans(level, relation);
  }
  for (const { type, syntacticRight } of graph.specialJoins) {
    // The inner scan of a semi or anti join stops at its first row.
    const inner = type === 'semi' || type === 'anti' ? level.relation(syntacticRight.single) : undefined;
    if (inner) inner.rel.wantsFastRestart = true;
  }
  level.guide = level.context.guideFor(level);
  for (const scan of scans) estimateSize(level, scan, level.context.allowsParallel);
  level.totalTablePages = level.allScans.reduce((sum, { rel, pages }) => (rel.isEmpty ? sum : sum + pages), 0);
  if (level.eager) for (const { rel } of level.allScans) addGroupedScan(level, level.eager, rel);
  for (const scan of scans) addPaths(level, scan);
}

function addChildScans(level: PlannerLevel, parent: BaseRelation): void {
  for (const child of parent.children) {
    level.addScan(child).rel.parent = level.scan(parent.id).rel;
    addChildScans(level, child);
  }
}

export function liveChildren(level: PlannerLevel, { relation }: Scan): Scan[] {
  return relation.children.map(({ id }) => level.scan(id)).filter(({ rel }) => !rel.isEmpty);
}

function markEmpty({ rel }: Scan): void {
  rel.output = { ...rel.output, width: 0 };
  rel.markEmpty();
}

function estimateSize(level: PlannerLevel, scan: Scan, mayBeParallel: boolean): void {
  const { entry, rel, relation } = scan;
  rel.parallelSafe = mayBeParallel && canRunInWorker(level, scan);
  if (!scan.isChild && isProvablyEmpty(level.graph, relation)) return markEmpty(scan);
  if (scan.hasChildren) return estimateParentSize(level, scan);
  if (entry.kind === 'subquery') {
    planSubqueryScan(level, scan, entry);
    if (rel.isEmpty) rel.paths[0].width = 0;
    return;
  }
  if (entry.kind !== 'table') {
    scan.tuples = tuplesOfSource(level, scan);
    if (entry.kind === 'cte' && !entry.selfReference && level.profile.seesThroughCtes)
      scan.inner = level.context.cte(entry.cte).level;
  } else if (entry.table.partitionBy !== null) {
    return markEmpty(scan);
  } else if (entry.table.foreign) {
    return estimateForeignSize(level, scan, entry.table);
  } else {
    checkIndexPredicates(level, scan);
    if (entry.sample) applySample(level, scan, entry.sample);
  }
  estimateScanSize(level, scan);
}

/** A parent's rows are the sum of its children's, and its widths their weighted mean. */
function estimateParentSize(level: PlannerLevel, parent: Scan): void {
  const { rel, relation } = parent;
  const possible: Scan[] = [];
  for (const child of relation.children.map(({ id }) => level.scan(id))) {
    if (isProvablyEmpty(level.graph, child.relation)) {
      markEmpty(child);
      continue;
    }
    possible.push(child);
    inheritJoins(level.graph, child.relation, relation);
    child.rel.joinClauses = child.relation.joinClauses;
    const values = rel.output.values.map((value) => ({ ...value, expr: child.relation.fromParent(value.expr) }));
    child.rel.output = { ...rel.output, values };
    estimateSize(level, child, rel.parallelSafe);
    if (!child.rel.isEmpty && !child.rel.parallelSafe) rel.parallelSafe = false;
  }

  const children = liveChildren(level, parent);
  rel.partitioning = partitioningOfScan(level, parent, possible);
  if (children.length === 0) return markEmpty(parent);
  const sum = (measure: (child: Scan) => number): number =>
    children.reduce((total, child) => total + measure(child), 0);
  const meanWidth = (width: (child: Scan) => number): number =>
    roundHalfEven(sum((child) => width(child) * child.rows) / rel.rows);
  rel.rows = sum(({ rows }) => rows);
  parent.tuples = level.profile.sumsTuplesOfChildren ? sum(({ tuples }) => tuples) : rel.rows;
  const values = rel.output.values.map(({ expr, neededAt }) => {
    if (expr.kind !== 'column') return { expr, width: typicalWidth(expr.type, expr.typmod), neededAt };
    // As in PostgreSQL, a column that is handed on twice counts twice in each copy's width.
    const copies = rel.output.values.flatMap((other, i) => (sameValue(other.expr, expr) ? i : []));
    const width = meanWidth((child) => copies.reduce((total, i) => total + child.rel.output.values[i].width, 0));
    parent.columnWidths.set(expr.column, width);
    return { expr, width, neededAt };
  });
  rel.output = { values, width: meanWidth((child) => child.rel.output.width), cost: FREE };
}

function addPaths(level: PlannerLevel, scan: Scan): void {
  const { rel } = scan;
  if (rel.isEmpty) return;
  if (level.guide === null) addOwnPaths(level, scan);
  else level.guide.planScan(scan, () => addOwnPaths(level, scan));
  // The topmost relation is gathered later, when it is known what it must compute.
  if (!scan.isChild && !rel.relids.equals(level.graph.allRels)) addGatherPaths(level, rel);
  rel.settle();
  finishGrouped(level, rel);
}

function addOwnPaths(level: PlannerLevel, scan: Scan): void {
  const { entry, rel } = scan;
  if (scan.hasChildren) {
    for (const child of liveChildren(level, scan)) {
      child.rel.parallelSafe &&= rel.parallelSafe;
      addPaths(level, child);
    }
    addAppendPaths(
      level,
      rel,
      liveChildren(level, scan).map((child) => child.rel),
    );
  } else if (entry.kind === 'table' && entry.table.foreign) {
    addForeignScans(level, scan, entry.table, entry.table.foreign);
  } else if (entry.kind === 'table' && !entry.sample) {
    if (!addCursorScan(level, scan)) {
      const chosen = level.statement.guidance?.scans?.find((choice) => choice.rel === scan.id)?.indexes;
      if (chosen) rel.forbidden |= Method.seqScan | Method.tidScan;
      addTidScans(level, scan);
      addSequentialScans(level, scan);
      addIndexPaths(level, scan, chosen);
    }
  } else if (entry.kind !== 'subquery') {
    addPath(rel, sourceScan(level, scan));
  }
}

function canRunInWorker(level: PlannerLevel, { entry, relation, rel }: Scan): boolean {
  if (entry.kind === 'table' && entry.table.schema === 'pg_temp') return false;
  // Workers could disagree on which rows a LIMIT keeps, and they cannot share a CTE's rows.
  if (entry.kind === 'cte' || (entry.kind === 'subquery' && isLimited(entry.query))) return false;
  if (foreignSourceOf(entry)) return false;
  return level.areParallelSafe([
    ...sourceExprs(entry),
    ...relation.restrictions.map(({ expr }) => expr),
    ...exprsOf(rel.output),
  ]);
}

function sourceExprs(entry: RangeEntry): readonly Expr[] {
  if (entry.kind === 'table') return entry.sample ? [entry.sample.percent] : [];
  return entry.kind === 'function' ? entry.calls : entry.kind === 'values' ? entry.rows.flat() : [];
}

/** `LIMIT ALL` and `OFFSET 0` need no Limit node. */
export function isLimited({ limit, offset }: Query): boolean {
  const isIdle = (expr: Expr | null, idle: number | null): boolean =>
    expr === null || (expr.kind === 'const' && (expr.value === null || expr.value === idle));
  return !isIdle(limit, null) || !isIdle(offset, 0);
}
