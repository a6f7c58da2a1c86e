// In PostgreSQL: choose_bitmap_and, in indxpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { parallelDivisor, plannedWorkers } from '../../cost/parallel.js';
import { bitmapHeapReads, scanCost } from '../../cost/scan.js';
import { includesExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import { Method } from '../../query/hints.js';
import { implies } from '../../rewrite/proofs/proof.js';
import { clampRows } from '../../support/arithmetic.js';
import { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { addPartialPath } from '../pareto.js';
import { makePath } from '../path.js';
import type { Path } from '../path.js';
import type { Bitmap } from '../path-details.js';
import type { Scan } from '../scan.js';
import { expectedLoops, filterCostOf, parameterizeScan } from './parameters.js';

/** Combining two bitmaps, in units of `cpu_operator_cost`. */
const COMBINATION_OPERATORS = 100;
/** Past this many conditions, comparing them with other bitmaps' would take too long. */
const MAX_COMPARED_CONDITIONS = 100;

/** A bitmap is charged a little for each row, so that it never ties with an index scan for a single one. */
function buildCost({ settings }: PlannerLevel, bitmap: Bitmap): number {
  return bitmap.kind === 'index-scan'
    ? bitmap.detail.indexCost + 0.1 * settings.cpu_operator_cost * bitmap.rows
    : bitmap.total;
}

function leavesOf(bitmap: Bitmap): Extract<Bitmap, { kind: 'index-scan' }>[] {
  return bitmap.kind === 'index-scan' ? [bitmap] : bitmap.detail.parts.flatMap(leavesOf);
}

export function combineBitmaps(
  level: PlannerLevel,
  scan: Scan,
  kind: 'bitmap-and' | 'bitmap-or',
  parts: readonly Bitmap[],
): Bitmap {
  const isAnd = kind === 'bitmap-and';
  let total = 0;
  let selectivity = isAnd ? 1 : 0;
  parts.forEach((part, i) => {
    selectivity = isAnd ? selectivity * part.detail.selectivity : selectivity + part.detail.selectivity;
    total += buildCost(level, part);
    // An index scan adds its rows to the bitmap of a union directly.
    if (i > 0 && (isAnd || part.kind !== 'index-scan'))
      total += COMBINATION_OPERATORS * level.settings.cpu_operator_cost;
  });
  const parameterization = parameterizeScan(
    level,
    scan,
    parts.reduce((all, { needs }) => all.union(needs), Relids.EMPTY),
  );
  const detail = { parts, selectivity: Math.min(selectivity, 1) };
  return makePath(kind, scan.rel, detail, { startup: total, total, rows: 0, parameterization }) as Bitmap;
}

function heapReads(level: PlannerLevel, scan: Scan, bitmap: Bitmap, loops: number): ReturnType<typeof bitmapHeapReads> {
  const indexPages = leavesOf(bitmap).reduce((sum, { detail }) => sum + detail.index.pages, 0);
  const { selectivity } = bitmap.detail;
  return bitmapHeapReads(scan.readingSettings(level.settings), {
    pages: scan.pages,
    tuples: scan.tuples,
    selectivity,
    indexPages,
    loops,
    totalTablePages: level.totalTablePages,
  });
}

export function bitmapScan(
  level: PlannerLevel,
  scan: Scan,
  bitmap: Bitmap,
  outer = bitmap.needs,
  loops = expectedLoops(level, scan, outer),
  workers = 0,
): Path {
  const { settings } = level;
  const { rel } = scan;
  const parameterization = parameterizeScan(level, scan, outer);
  const rows = parameterization?.rows ?? rel.rows;
  const { io, tuples } = heapReads(level, scan, bitmap, loops);
  const divisor = workers > 0 ? parallelDivisor(settings, workers) : 1;
  const filter = filterCostOf(level, scan, parameterization);
  const work = {
    startup: penaltyFor(level, settings.enable_bitmapscan) + buildCost(level, bitmap),
    io,
    tuplesRead: tuples,
    perTuple: 0,
    filter,
    rows,
    output: rel.output.cost,
    divisor,
  };
  const { startup, total } = scanCost(settings, work);
  return makePath(
    'bitmap-scan',
    rel,
    { bitmap },
    {
      startup,
      total,
      rows: workers > 0 ? clampRows(rows / divisor) : rows,
      parameterization,
      disabled: disabledCount(level, settings.enable_bitmapscan && scan.rel.allows(Method.bitmapScan, workers)),
      workers,
      parallelAware: workers > 0,
    },
  );
}

export function addPartialBitmapScan(level: PlannerLevel, scan: Scan, bitmap: Bitmap): void {
  const workers = plannedWorkers(level.settings, scan, heapReads(level, scan, bitmap, 1).pages, null);
  if (workers > 0) addPartialPath(scan.rel, bitmapScan(level, scan, bitmap, Relids.EMPTY, 1, workers));
}

/** A bitmap with the conditions that it stands for. */
interface Option {
  readonly bitmap: Bitmap;
  readonly cost: number;
  readonly predicates: readonly Expr[];
  /** Its index conditions and predicates; null if there are too many to compare. */
  readonly conditions: readonly Expr[] | null;
}

function describe(level: PlannerLevel, bitmap: Bitmap): Option {
  const leaves = leavesOf(bitmap).map(({ detail }) => detail);
  const predicates = leaves.flatMap(({ index }) => index.predicate);
  const conditions = [...leaves.flatMap(({ clauses }) => clauses.map(({ source }) => source.expr)), ...predicates];
  return {
    bitmap,
    cost: buildCost(level, bitmap),
    predicates,
    conditions: conditions.length > MAX_COMPARED_CONDITIONS ? null : conditions,
  };
}

function sameConditions({ conditions: a }: Option, { conditions: b }: Option): boolean {
  return (
    a !== null && b !== null && a.every((expr) => includesExpr(b, expr)) && b.every((expr) => includesExpr(a, expr))
  );
}

/**
 * The best intersection of some of the bitmaps. Each in turn leads, and the dearer ones join it while that lowers the
 * cost of the scan. No condition may be used twice, as its selectivity would then count twice.
 */
export function chooseBitmap(level: PlannerLevel, scan: Scan, bitmaps: readonly Bitmap[]): Bitmap {
  if (bitmaps.length === 1) return bitmaps[0];
  const options: Option[] = [];
  for (const option of bitmaps.map((bitmap) => describe(level, bitmap))) {
    const twin = options.findIndex((other) => sameConditions(option, other));
    if (twin < 0) options.push(option);
    else if (option.cost < options[twin].cost) options[twin] = option;
  }
  if (options.length === 1) return options[0].bitmap;
  options.sort((a, b) => a.cost - b.cost || a.bitmap.detail.selectivity - b.bitmap.detail.selectivity);

  const intersections = options.map((leader, i) => {
    const parts = [leader.bitmap];
    const used = [...(leader.conditions ?? [])];
    let best = { bitmap: leader.bitmap, cost: bitmapScan(level, scan, leader.bitmap).total };
    for (const { bitmap, conditions, predicates } of options.slice(i + 1)) {
      if (conditions?.some((expr) => includesExpr(used, expr))) continue;
      if (predicates.some((predicate) => implies(used, [predicate], level.statement))) continue;
      const both = combineBitmaps(level, scan, 'bitmap-and', [...parts, bitmap]);
      const cost = bitmapScan(level, scan, both).total;
      if (cost >= best.cost) continue;
      best = { bitmap: both, cost };
      parts.push(bitmap);
      used.push(...(conditions ?? []));
    }
    return best;
  });
  return intersections.reduce((a, b) => (b.cost < a.cost ? b : a)).bitmap;
}
