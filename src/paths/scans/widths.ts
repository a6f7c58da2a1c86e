// In PostgreSQL: set_baserel_size_estimates and set_rel_width, in costsize.c.
import { columnWidth, hasMeasuredDensity, rowWidth } from '../../catalog/sizes.js';
import { costOfClauses, costOfExprs } from '../../cost/expression.js';
import { selectivityOfAll } from '../../estimate/selectivity.js';
import { type ColumnRef, type Expr, WHOLE_ROW } from '../../query/expr.js';
import { guidedRows } from '../../query/guidance.js';
import { clampRows } from '../../support/arithmetic.js';
import { typicalWidth } from '../../types/width.js';
import type { PlannerLevel } from '../level.js';
import type { OutputValue, Projection } from '../projection.js';
import type { Scan } from '../scan.js';

const ROW_HEADER_BYTES = 24;

/** The values that a leaf of the join tree hands upwards, with the widths that they keep if it proves to be empty. */
export function valuesNeededFrom(level: PlannerLevel, scan: Scan): OutputValue[] {
  const { relation } = scan;
  const placeholders = level.graph.placeholders.all.filter(
    ({ computedAt, neededAt }) => computedAt.equals(relation.relids) && !neededAt.isSubsetOf(computedAt),
  );
  return [...relation.columns.values, ...placeholders].map(({ expr, neededAt }) => {
    if (expr.kind !== 'column') return { expr, width: typicalWidth(expr.type, expr.typmod), neededAt };
    return { expr, width: isWidthKnownEarly(level, scan, expr) ? widthOfColumn(scan, expr) : 0, neededAt };
  });
}

/** The server knows what finds a row among a written table's children, and the columns that it sized a table by. */
function isWidthKnownEarly(
  { query }: PlannerLevel,
  { id, entry, hasChildren, pages }: Scan,
  { column }: ColumnRef,
): boolean {
  if (hasChildren) return column < WHOLE_ROW && query.modification?.rel === id;
  return column > WHOLE_ROW && entry.kind === 'table' && pages > 0 && !hasMeasuredDensity(entry.table);
}

/** Estimates the rows and widths of a relation whose `tuples` are known. */
export function estimateScanSize(level: PlannerLevel, scan: Scan): void {
  const { rel, relation } = scan;
  const { guidance } = level.statement;
  const rows = scan.tuples * selectivityOfAll(level, relation.restrictions);
  rel.rows = clampRows(guidance ? guidedRows(guidance, rows, rel.relids, []) : rows);
  scan.filterCost = costOfClauses(level, relation.restrictions);

  rel.output = sizedOutput(level, scan);
}

function sizedOutput(level: PlannerLevel, scan: Scan): Projection {
  const computed: Expr[] = [];
  let readsWholeRow = false;
  for (const { expr } of scan.rel.output.values) {
    if (expr.kind !== 'column') computed.push(expr.kind === 'placeholder' ? expr.args[0] : expr);
    else if (expr.rel !== scan.id) continue;
    else if (expr.column === WHOLE_ROW) readsWholeRow = true;
    else scan.columnWidths.set(expr.column, widthOfColumn(scan, expr));
  }
  if (readsWholeRow) scan.columnWidths.set(WHOLE_ROW, ROW_HEADER_BYTES + dataWidth(scan));

  const values: OutputValue[] = [];
  let total = 0;
  for (const { expr, neededAt } of scan.rel.output.values) {
    const known = expr.kind === 'column' && expr.rel === scan.id ? scan.columnWidths.get(expr.column) : undefined;
    const width = known ?? typicalWidth(expr.type, expr.typmod);
    values.push({ expr, width, neededAt });
    total += width;
  }
  return { values, width: total, cost: costOfExprs(level, computed) };
}

function widthOfColumn({ entry, columnWidths }: Scan, { column, type, typmod }: ColumnRef): number {
  const measured = entry.kind === 'table' && column > 0 ? columnWidth(entry.table, column) : 0;
  return columnWidths.get(column) || measured || typicalWidth(type, typmod);
}

function dataWidth({ entry, columnWidths }: Scan): number {
  if (entry.kind === 'table') return rowWidth(entry.table);
  // A view's columns are in the catalog, so that all of them count. Of any other source only those known so far do.
  const isView = entry.kind === 'subquery' && entry.view !== null;
  return entry.columns.reduce(
    (sum, { type, typmod }, i) => sum + (columnWidths.get(i + 1) || (isView ? typicalWidth(type, typmod) : 0)),
    0,
  );
}
