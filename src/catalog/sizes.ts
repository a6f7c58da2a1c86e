// In PostgreSQL: estimate_rel_size, in plancat.c.
import { clampRows, PAGE_BYTES, roundHalfEven } from '../support/arithmetic.js';
import { typicalWidth } from '../types/width.js';
import type { Column, Index, IndexColumn, Table } from './model.js';

export interface TableSize {
  readonly pages: number;
  readonly tuples: number;
  readonly allVisibleFraction: number;
}

export interface IndexSize {
  readonly pages: number;
  readonly tuples: number;
}

const USABLE_PAGE_BYTES = PAGE_BYTES - 24;
/** A row's header and its line pointer. */
const ROW_OVERHEAD_BYTES = 28;
/** A table that was never analyzed is probably about to be filled, so it is not believed to be smaller than this. */
const MIN_UNANALYZED_PAGES = 10;
const UNKNOWN_EXPRESSION_WIDTH = 32;

/** Without it, the rows on a page are worked out from the widths of the columns. */
export function hasMeasuredDensity({ reltuples, relpages }: Table): boolean {
  return reltuples >= 0 && relpages > 0;
}

/** The table as it is now: the density that ANALYZE saw, over the pages on disk. */
export function tableSize(table: Table): TableSize {
  const { reltuples, relpages, relallvisible, currentPages } = table;
  const mayBeFilling = reltuples < 0 && !table.isParent;
  const pages = mayBeFilling ? Math.max(currentPages, MIN_UNANALYZED_PAGES) : currentPages;
  if (pages === 0) return { pages, tuples: 0, allVisibleFraction: 0 };
  const density = hasMeasuredDensity(table)
    ? reltuples / relpages
    : clampRows(rowsPerPage(rowWidth(table), table.fillfactor));
  return { pages, tuples: roundHalfEven(density * pages), allVisibleFraction: Math.min(relallvisible / pages, 1) };
}

export function indexSize(index: Index, tableTuples: number): IndexSize {
  const { reltuples, relpages, currentPages: pages } = index;
  if (index.table.partitionBy !== null) return { pages: 0, tuples: 0 };
  if (index.where === null) return { pages, tuples: tableTuples };
  if (pages === 0) return { pages, tuples: 0 };
  const metaPages = relpages > 0 ? 1 : 0;
  const density = reltuples >= 0 && relpages > 1 ? reltuples / (relpages - 1) : rowsPerPage(entryWidth(index));
  return { pages, tuples: Math.min(roundHalfEven(density * (pages - metaPages)), tableTuples) };
}

/** The average width that ANALYZE measured, or 0. */
export function columnWidth(table: Table, columnNumber: number): number {
  return table.columns[columnNumber - 1]?.stats?.avgWidth ?? 0;
}

/** The bytes of data in a row, without its header. */
export function rowWidth(table: Table): number {
  return table.columns.reduce((width, column) => width + (column.stats?.avgWidth || declaredWidth(column)), 0);
}

function rowsPerPage(width: number, fillfactor = 100): number {
  return Math.floor((USABLE_PAGE_BYTES * fillfactor) / 100 / (width + ROW_OVERHEAD_BYTES));
}

function declaredWidth(column: Column): number {
  return typicalWidth(column.type, column.typmod);
}

/** An index has statistics of its own only for expressions. */
function entryWidth(index: Index): number {
  const keyWidth = ({ column, stats }: IndexColumn): number =>
    column ? declaredWidth(column) : stats?.avgWidth || UNKNOWN_EXPRESSION_WIDTH;
  return [...index.columns.map(keyWidth), ...index.include.map(declaredWidth)].reduce((sum, width) => sum + width, 0);
}
