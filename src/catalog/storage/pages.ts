import { align8, PAGE_BYTES } from '../../support/arithmetic.js';
import { baseType, Types } from '../../types/builtin.js';
import { estimateGin } from './gin.js';
import {
  dataBytes,
  duplicateGroups,
  INDEX_PAGE_SPACE,
  type IndexLayout,
  LINE_POINTER,
  PAGE_HEADER,
  type Stored,
  tupleBytes,
} from './layout.js';
import { searchTreePages } from './search-trees.js';

// How large a table or an index is when freshly built, for a catalog that does not say.

const HEAP_TUPLE_HEADER = 23;
const TID_BYTES = 6;
/** Wider rows are compressed or moved out of line until they fit in this. */
const TOAST_THRESHOLD = 2032;
/** CREATE INDEX makes no list of duplicates larger than a tenth of a page. */
const MAX_POSTING_BYTES = 808;

export function estimateHeapPages(rows: number, columns: readonly Stored[], fillfactor: number): number {
  const nullBitmap = columns.some(({ stats }) => (stats?.nullFrac ?? 0) > 0.5) ? Math.ceil(columns.length / 8) : 0;
  const tuple = Math.min(align8(HEAP_TUPLE_HEADER + nullBitmap) + align8(dataBytes(columns, true)), TOAST_THRESHOLD);
  const perPage = Math.floor(((PAGE_BYTES * fillfactor) / 100 - PAGE_HEADER) / (tuple + LINE_POINTER));
  return Math.ceil(rows / Math.max(1, perPage));
}

/** Equal values of these types can differ in their bytes, so a B-tree stores each. */
function deduplicates({ type }: Stored): boolean {
  const base = baseType(type);
  const inexact = [Types.numeric, Types.float4, Types.float8, Types.jsonb, Types.interval, Types.bpchar].includes(base);
  return !inexact && (base.kind === 'enum' || (base.kind === 'base' && !base.element));
}

/** How many rows with one key a leaf entry can stand for. */
function rowsPerEntry({ unique, keys, include }: IndexLayout): number {
  if (unique || include.length > 0 || !keys.every(deduplicates)) return 1;
  return Math.max(1, Math.floor((MAX_POSTING_BYTES - tupleBytes(keys)) / TID_BYTES));
}

function btreeLeafPages(layout: IndexLayout, rows: number): number {
  const { keys, include } = layout;
  const tuple = tupleBytes([...keys, ...include]);
  const room = INDEX_PAGE_SPACE - PAGE_BYTES / 10;
  const plainPages = (count: number): number => count / Math.floor(room / (tuple + LINE_POINTER));
  const perList = rowsPerEntry(layout);
  if (perList === 1) return Math.ceil(plainPages(rows));
  let pages = 0;
  for (const [count, size] of duplicateGroups(keys, rows)) {
    // Below two rows a key, some keys have one row and the others a list of two.
    const lists = size < 2 ? Math.max(0, size - 1) : Math.ceil(size / perList);
    const listed = size < 2 ? 2 * lists : size;
    const averagePadding = 3;
    pages += plainPages(count * (size - listed));
    pages += (count * (lists * (tuple + LINE_POINTER + averagePadding) + listed * TID_BYTES)) / room;
  }
  return Math.ceil(pages);
}

/** Inner pages are left 30% empty. A separator between two equal keys also needs a row's address. */
function btreeFanout(layout: IndexLayout, rows: number): number {
  const perEntry = rowsPerEntry(layout);
  const groups = layout.unique ? [] : duplicateGroups(layout.keys, rows);
  const repeated = groups.reduce((sum, [count, size]) => sum + count * Math.max(0, size - perEntry), 0);
  const separator = tupleBytes(layout.keys) + LINE_POINTER + (align8(TID_BYTES) * repeated) / (rows || 1);
  return Math.max(2, Math.floor((INDEX_PAGE_SPACE - 0.3 * PAGE_BYTES) / separator));
}

/** The pages on each level above the leaves. */
function upperLevels(leaves: number, fanout: number): number[] {
  const levels: number[] = [];
  for (let pages = leaves; pages > 1;) levels.push((pages = Math.ceil(pages / fanout)));
  return levels;
}

export function estimateTreeHeight(layout: IndexLayout, rows: number, pages: number): number {
  const metapageAndRoot = 2;
  return upperLevels(pages - metapageAndRoot, btreeFanout(layout, rows)).length;
}

function hashPages(layout: IndexLayout, rows: number): number {
  const entry = 20;
  const wanted = Math.max(2, Math.ceil(rows / Math.floor((0.75 * PAGE_BYTES) / entry)));
  // Buckets double up to 512, and from there grow in quarters of a doubling.
  const step = wanted <= 512 ? 2 ** Math.ceil(Math.log2(wanted)) : 2 ** (Math.ceil(Math.log2(wanted)) - 3);
  const perPage = Math.floor(INDEX_PAGE_SPACE / entry);
  const overflow = duplicateGroups(layout.keys, rows).reduce(
    (sum, [count, size]) => sum + (size > perPage / 4 ? (count * size) / perPage : 0),
    0,
  );
  return 2 + Math.ceil(wanted / step) * step + Math.round(overflow);
}

const BRIN_RANGES_PER_MAP_PAGE = 1360;

export function estimateIndexPages(layout: IndexLayout, rows: number, tablePages: number): number {
  switch (layout.method) {
    case 'btree': {
      const leaves = btreeLeafPages(layout, rows);
      return upperLevels(leaves, btreeFanout(layout, rows)).reduce((sum, pages) => sum + pages, 1 + leaves);
    }
    case 'hash':
      return hashPages(layout, rows);
    case 'gin':
      return estimateGin(layout, rows, tablePages).totalPages;
    case 'brin': {
      const ranges = Math.max(1, Math.ceil(tablePages / layout.pagesPerRange));
      const summary = tupleBytes([...layout.keys, ...layout.keys]) + LINE_POINTER;
      return 1 + Math.ceil(ranges / BRIN_RANGES_PER_MAP_PAGE) + Math.ceil((ranges * summary) / INDEX_PAGE_SPACE);
    }
  }
  return searchTreePages(layout, rows);
}
