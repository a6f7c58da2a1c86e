// In PostgreSQL: create_tidscan_paths, in tidpath.c.
import { disabledCount } from '../../cost/costing.js';
import { costOfClauses } from '../../cost/expression.js';
import { parallelDivisor, plannedWorkers } from '../../cost/parallel.js';
import { scanCost } from '../../cost/scan.js';
import { selectivityOfAll } from '../../estimate/selectivity.js';
import { arrayLength } from '../../estimate/sizes.js';
import { type Clause, mayGoFirst } from '../../jointree/clause.js';
import { deriveClausesFor } from '../../jointree/derived-joins.js';
import { type Expr, SystemColumn } from '../../query/expr.js';
import { Method } from '../../query/hints.js';
import { isVolatile } from '../../query/properties.js';
import { someNode } from '../../query/traverse.js';
import { clampRows } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { addPartialPath, addPath } from '../pareto.js';
import { makePath } from '../path.js';
import type { Scan } from '../scan.js';
import { canMoveToScan, filterCostOf, parameterizeScan } from './parameters.js';

const RANGE_OPERATORS = ['<', '<=', '>', '>='];

/** Only a scan by address can find a cursor's row, whatever the settings say. False if there is no cursor. */
export function addCursorScan(level: PlannerLevel, scan: Scan): boolean {
  const current = scan.relation.restrictions.find(({ expr }) => expr.kind === 'current-of');
  if (current) addTidScan(level, scan, [current], false, scan.rel.lateral);
  return current !== undefined;
}

/** Scans that go straight to the rows which conditions on `ctid` name. */
export function addTidScans(level: PlannerLevel, scan: Scan): void {
  if (!level.settings.enable_tidscan || scan.rel.forbidden & Method.tidScan) return;
  const { relation, rel } = scan;
  if (!mentionsTid(scan)) return;
  const lookUps = findLookUps(level, scan, relation.restrictions);
  if (lookUps.length > 0) addTidScan(level, scan, lookUps, false, rel.lateral);
  const bounds = relation.restrictions.filter((clause) => comparesTid(level, scan, clause, RANGE_OPERATORS));
  if (bounds.length > 0) addTidScan(level, scan, bounds, true, rel.lateral);
  if (bounds.length > 0 && level.profile.scansTidRangesInParallel && rel.parallelSafe && rel.lateral.isEmpty) {
    const workers = plannedWorkers(level.settings, scan, scan.pages, null);
    if (workers > 0) addTidScan(level, scan, bounds, true, rel.lateral, workers);
  }

  const derived = rel.hasClassJoins ? deriveClausesFor(level.graph, relation, ({ expr }) => isTid(scan, expr)) : [];
  for (const clause of [...derived, ...relation.joinClauses]) {
    if (!comparesTid(level, scan, clause, ['=']) || !canMoveToScan(clause, relation)) continue;
    addTidScan(level, scan, [clause], false, clause.required.union(rel.lateral).without(scan.id));
  }
}

/** A join condition's columns are among those that the scan hands on. */
function mentionsTid({ relation }: Scan): boolean {
  if (relation.parent !== null || relation.columns.has(SystemColumn.ctid)) return true;
  return relation.restrictions.some(({ expr }) => someNode(expr, isSystemColumn));
}

function isSystemColumn(expr: Expr): boolean {
  return expr.kind === 'column' && expr.column < 0;
}

function isTid(scan: Scan, expr: Expr): boolean {
  return expr.kind === 'column' && expr.column === SystemColumn.ctid && expr.rel === scan.id && expr.nulledBy.isEmpty;
}

function comparesTid(level: PlannerLevel, scan: Scan, clause: Clause, operators: readonly string[]): boolean {
  const { expr, isGate } = clause;
  if (!mayGoFirst(clause, scan.relation.restrictions)) return false;
  const isList = expr.kind === 'array-op' && expr.quantifier === 'any' && operators.includes('=');
  if (isGate || (expr.kind !== 'op' && !isList) || expr.args.length !== 2) return false;
  const value = isTid(scan, expr.args[0]) ? expr.args[1] : isTid(scan, expr.args[1]) ? expr.args[0] : null;
  return (
    value !== null && operators.includes(expr.op.name) && !level.relidsOf(value).has(scan.id) && !isVolatile(value)
  );
}

/** Conditions that between them name every row that the conjunction `clauses` can pass. */
function findLookUps(level: PlannerLevel, scan: Scan, clauses: readonly Clause[]): Clause[] {
  const single = clauses.find((clause) => comparesTid(level, scan, clause, ['=']));
  if (single) return [single];
  const unions = clauses.flatMap(({ arms }) => {
    const found = arms?.map((arm) => findLookUps(level, scan, arm));
    return found?.every((arm) => arm.length > 0) ? [found.flat()] : [];
  });
  return unions.reduce((a, b) => (b.length < a.length ? b : a), unions[0] ?? []);
}

function addTidScan(
  level: PlannerLevel,
  scan: Scan,
  clauses: readonly Clause[],
  isRange: boolean,
  outer: Relids,
  workers = 0,
): void {
  const { random_page_cost: random, seq_page_cost: sequential } = scan.readingSettings(level.settings);
  const parameterization = parameterizeScan(level, scan, outer);
  const rows = parameterization?.rows ?? scan.rows;
  const share = isRange ? selectivityOfAll(level, clauses, scan.id) : 0;
  const named = clauses.reduce(
    (sum, { expr }) => sum + (expr.kind === 'array-op' ? arrayLength(level, expr.args[1]) : 1),
    0,
  );
  const io = isRange ? random + sequential * (Math.max(Math.ceil(share * scan.pages), 1) - 1) : random * named;
  // The conditions on ctid are evaluated once, not for each row.
  const once = costOfClauses(level, clauses).perRow;
  const all = filterCostOf(level, scan, parameterization);
  const filter = { startup: all.startup, perRow: all.perRow - once };
  const tuplesRead = isRange ? share * scan.tuples : named;
  const divisor = workers > 0 ? parallelDivisor(level.settings, workers) : 1;
  const output = scan.rel.output.cost;
  const cost = scanCost(level.settings, { startup: once, io, tuplesRead, perTuple: 0, filter, rows, output, divisor });
  const disabled = disabledCount(level, scan.rel.allows(0, workers));
  const fields = {
    ...cost,
    rows: clampRows(rows / divisor),
    parameterization,
    disabled,
    workers,
    parallelAware: workers > 0,
  };
  (workers > 0 ? addPartialPath : addPath)(scan.rel, makePath('tid-scan', scan.rel, { clauses, isRange }, fields));
}
