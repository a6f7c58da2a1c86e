import { columnWidth, rowWidth } from '../../catalog/sizes.js';
import { costOfClauses, costOfExprs } from '../../cost/expression.js';
import { selectivityOfAll } from '../../estimate/selectivity.js';
import { WHOLE_ROW } from '../../query/expr.js';
import type { ColumnRef } from '../../query/expr.js';
import { clampRows } from '../../support/arithmetic.js';
import { typicalWidth } from '../../types/width.js';
import type { Level } from '../level.js';
import type { OutputValue } from '../projection.js';
import type { Scan } from '../scan.js';

const ROW_HEADER_BYTES = 24;

/** The values that a leaf of the join tree hands upwards, the widths of its columns not yet known. */
export function valuesNeededFrom({ graph }: Level, { relation }: Scan): OutputValue[] {
  const placeholders = graph.placeholders.all.filter(
    ({ computedAt, neededAt }) => computedAt.equals(relation.relids) && !neededAt.isSubsetOf(computedAt),
  );
  return [...relation.columns.values(), ...placeholders].map(({ expr, neededAt }) => {
    return { expr, width: expr.kind === 'column' ? 0 : typicalWidth(expr.type, expr.typmod), neededAt };
  });
}

/** Estimates the rows and widths of a relation whose `tuples` are known. */
export function estimateScanSize(level: Level, scan: Scan): void {
  const { rel, relation } = scan;
  rel.rows = clampRows(scan.tuples * selectivityOfAll(level, relation.restrictions));
  scan.filterCost = costOfClauses(level, relation.restrictions);

  const exprs = rel.output.values.map(({ expr }) => expr);
  const own = exprs.filter((expr): expr is ColumnRef => expr.kind === 'column' && expr.rel === scan.id);
  for (const column of own)
    if (column.column !== WHOLE_ROW) scan.columnWidths.set(column.column, widthOfColumn(scan, column));
  if (own.some(({ column }) => column === WHOLE_ROW))
    scan.columnWidths.set(WHOLE_ROW, ROW_HEADER_BYTES + dataWidth(scan));

  const values = rel.output.values.map(({ expr, neededAt }) => {
    const known = expr.kind === 'column' && expr.rel === scan.id ? scan.columnWidths.get(expr.column) : undefined;
    return { expr, width: known ?? typicalWidth(expr.type, expr.typmod), neededAt };
  });
  const cost = costOfExprs(
    level,
    exprs.map((expr) => (expr.kind === 'placeholder' ? expr.args[0] : expr)),
  );
  rel.output = { values, width: values.reduce((sum, { width }) => sum + width, 0), cost };
}

function widthOfColumn({ entry, columnWidths }: Scan, { column, type, typmod }: ColumnRef): number {
  const measured = entry.kind === 'table' && column > 0 ? columnWidth(entry.table, column) : 0;
  return columnWidths.get(column) || measured || typicalWidth(type, typmod);
}

function dataWidth({ entry, columnWidths }: Scan): number {
  if (entry.kind === 'table') return rowWidth(entry.table);
  return entry.columns.reduce((sum, _, i) => sum + (columnWidths.get(i + 1) ?? 0), 0);
}
