// In PostgreSQL: build_index_paths, in indxpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { costOfClauses } from '../../cost/expression.js';
import { indexAccessCost } from '../../cost/index-access.js';
import { parallelDivisor, plannedWorkers } from '../../cost/parallel.js';
import { indexedHeapReads, scanCost } from '../../cost/scan.js';
import type { IndexClause, IndexInfo } from '../../jointree/index-info.js';
import type { Expr } from '../../query/expr.js';
import { Method } from '../../query/hints.js';
import { clampRows } from '../../support/arithmetic.js';
import { flatten } from '../../support/lists.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { orderingMayHelp, reversed, usefulPart } from '../ordering.js';
import { addPartialPath } from '../pareto.js';
import type { IndexWalk } from '../path-details.js';
import { makePath, type Ordering, type PathNode, UNORDERED } from '../path.js';
import type { Scan } from '../scan.js';
import { hasAny, isEnforcedBy, type KeyClauses } from './index-matching.js';
import { abilitiesOf } from './index-methods.js';
import { distancesFor, orderOfIndex } from './index-order.js';
import { expectedLoops, parameterizeScan } from './parameters.js';

export type IndexPath = PathNode<'index-scan'>;

/** Builds the scans of one index, working out only once what they all share. */
export class IndexScans {
  private readonly indexOnly: boolean;
  private readonly forward: Ordering = UNORDERED;
  private readonly backward: Ordering = UNORDERED;
  private readonly distances: readonly Expr[] = [];

  constructor(
    private readonly level: PlannerLevel,
    private readonly scan: Scan,
    readonly index: IndexInfo,
  ) {
    const { isOrdered, ordersByDistance } = abilitiesOf(index);
    const mayCover = level.settings.enable_indexonlyscan && !(scan.rel.forbidden & Method.coveringIndex);
    this.indexOnly = mayCover && coversQuery(scan, index);
    if (!orderingMayHelp(level, scan.rel)) return;
    if (isOrdered) {
      const forward = orderOfIndex(level, scan, index);
      if (forward.length === 0) return;
      this.forward = usefulPart(level, scan.rel, forward);
      // Merge joins alone never ask for a descending order.
      if (forward[0].descending || level.goal.order.length > 0)
        this.backward = usefulPart(level, scan.rel, reversed(forward));
    } else if (ordersByDistance) {
      this.distances = distancesFor(level, scan, index);
      this.forward = level.goal.order.slice(0, this.distances.length);
    }
  }

  /** The scans that return rows, in each useful direction. Their parallel forms go straight to the relation. */
  ordinary(byKey: KeyClauses, keepsOrder = true): IndexPath[] {
    const forward = keepsOrder ? this.forward : UNORDERED;
    const reverse = keepsOrder ? this.backward : UNORDERED;
    const { index, indexOnly } = this;
    const isUseful = hasAny(byKey) || forward.length > 0 || index.predicateHolds || indexOnly;
    const paths: IndexPath[] = [];
    if (!this.canSearch(byKey)) return paths;
    if (isUseful) paths.push(this.inDirection(flatten(byKey), forward, false));
    if (reverse.length > 0) paths.push(this.inDirection(flatten(byKey), reverse, true));
    return paths;
  }

  private inDirection(clauses: readonly IndexClause[], ordering: Ordering, backward: boolean): IndexPath {
    const { level, scan, index, indexOnly } = this;
    const outer = this.outerFor(clauses);
    const mayShare = scan.rel.parallelSafe && outer.isEmpty && abilitiesOf(index).isParallel;
    const walk = { index, clauses, orderBy: this.distances, backward, indexOnly };
    const { whole, partial } = indexPaths(level, scan, walk, ordering, outer, mayShare);
    if (partial) addPartialPath(scan.rel, partial);
    return whole;
  }

  /** The scan that only feeds a bitmap. */
  forBitmap(byKey: KeyClauses, predicateHelps: boolean): IndexPath[] {
    const clauses = flatten(byKey);
    if (!this.canSearch(byKey) || (clauses.length === 0 && !predicateHelps)) return [];
    const walk = { index: this.index, clauses, orderBy: [], backward: false, indexOnly: false };
    return [indexPaths(this.level, this.scan, walk, UNORDERED, this.outerFor(clauses), false).whole];
  }

  private canSearch(byKey: KeyClauses): boolean {
    return byKey[0].length > 0 || !abilitiesOf(this.index).needsFirstKey;
  }

  private outerFor(clauses: readonly IndexClause[]): Relids {
    return clauses.reduce((all, { source }) => all.union(source.relids), this.scan.rel.lateral).without(this.scan.id);
  }
}

export function coversQuery(scan: Scan, index: IndexInfo): boolean {
  for (const { expr } of scan.rel.output.values) if (!readsStoredColumns(expr, index)) return false;
  for (const { expr } of scan.restrictionsFor(index)) if (!readsStoredColumns(expr, index)) return false;
  const { returnsRows, fillsBitmaps } = abilitiesOf(index);
  return returnsRows && fillsBitmaps && index.index.method !== 'hash';
}

function readsStoredColumns(expr: Expr, index: IndexInfo): boolean {
  if (expr.kind !== 'column') return expr.args.every((arg) => readsStoredColumns(arg, index));
  const { rel, column } = expr;
  if (rel !== index.rel) return true;
  for (const key of index.keys) if (column > 0 && key.column === column && key.opclass.canReturn) return true;
  return index.index.include.some(({ number }) => number === column);
}

export function indexPaths(
  level: PlannerLevel,
  scan: Scan,
  walk: IndexWalk,
  ordering: Ordering,
  outer: Relids,
  mayShare: boolean,
  loops = expectedLoops(level, scan, outer),
): { whole: IndexPath; partial: IndexPath | null } {
  const { settings, totalTablePages } = level;
  const { index, clauses, orderBy, backward, indexOnly } = walk;
  const { rel, pages, tuples } = scan;
  const parameterization = parameterizeScan(level, scan, outer);
  const rows = parameterization?.rows ?? rel.rows;
  const access = indexAccessCost(level, index, clauses, orderBy, loops, totalTablePages);
  const { selectivity } = access;
  const visited = indexOnly ? 1 - scan.relation.storage.allVisibleFraction : 1;
  const heapAccess = { pages, tuples, selectivity, indexPages: index.pages, loops, totalTablePages };
  const heap = indexedHeapReads(scan.readingSettings(settings), heapAccess, access.correlation, visited);
  const conditions = [...scan.restrictionsFor(index), ...(parameterization?.clauses ?? [])];
  const filter = costOfClauses(
    level,
    conditions.filter((clause) => !clause.isGate && !isEnforcedBy(clause, clauses)),
  );
  const detail = { index, clauses, orderBy, backward, indexOnly, indexCost: access.total, selectivity };

  const sharedBy = (workers: number): IndexPath => {
    const divisor = workers > 0 ? parallelDivisor(settings, workers) : 1;
    const io = access.total - access.startup + heap.io;
    const method = indexOnly ? Method.indexOnlyScan : Method.indexScan;
    const isEnabled = settings.enable_indexscan && !index.isForbidden && rel.allows(method, workers);
    const work = {
      startup: penaltyFor(level, isEnabled) + access.startup,
      io,
      tuplesRead: heap.tuples,
      perTuple: 0,
      filter,
      rows,
      output: rel.output.cost,
      divisor,
    };
    const { startup, total } = scanCost(settings, work);
    return makePath('index-scan', rel, detail, {
      startup,
      total,
      rows: workers > 0 ? clampRows(rows / divisor) : rows,
      ordering,
      parameterization,
      disabled: disabledCount(level, isEnabled),
      workers,
      parallelAware: workers > 0,
    });
  };
  const workers = mayShare ? plannedWorkers(settings, scan, indexOnly ? null : heap.randomPages, access.pages) : 0;
  return { whole: sharedBy(0), partial: workers > 0 ? sharedBy(workers) : null };
}
