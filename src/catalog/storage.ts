import { align8, PAGE_BYTES } from '../support/arithmetic.js';
import { baseType, Types } from '../types/builtin.js';
import type { PgType } from '../types/model.js';
import { typicalWidth } from '../types/width.js';
import type { ColumnStats } from './model.js';

// How large a table or an index is when freshly built, for a catalog that does not say.

const PAGE_HEADER = 24;
const LINE_POINTER = 4;
const HEAP_TUPLE_HEADER = 23;
const INDEX_TUPLE_HEADER = 8;
const TID_BYTES = 6;
const INDEX_PAGE_SPACE = PAGE_BYTES - PAGE_HEADER - 16;
/** Wider rows are compressed or moved out of line until they fit in this. */
const TOAST_THRESHOLD = 2032;
/** CREATE INDEX makes no list of duplicates larger than a tenth of a page. */
const MAX_POSTING_BYTES = 808;
const DEFAULT_DISTINCT = 200;

/** A column or an index key. An expression is taken to be of the type `text`. */
export interface Stored {
  readonly type: PgType;
  readonly typmod: number;
  readonly stats: ColumnStats | null;
}

export interface IndexLayout {
  readonly method: string;
  readonly unique: boolean;
  readonly keys: readonly Stored[];
  readonly include: readonly Stored[];
  readonly pagesPerRange: number;
}

/** Values of variable length below 127 bytes have a one-byte header and no padding. */
function dataBytes(values: readonly Stored[], countNulls: boolean): number {
  let bytes = 0;
  for (const { type, typmod, stats } of values) {
    const width = stats?.avgWidth || typicalWidth(type, typmod);
    const present = countNulls ? 1 - (stats?.nullFrac ?? 0) : 1;
    const alignment = type.length > 0 || width > 126 ? type.alignment : 1;
    bytes += present * (Math.ceil(bytes / alignment - 1e-9) * alignment - bytes + width);
  }
  return bytes;
}

export function estimateHeapPages(rows: number, columns: readonly Stored[], fillfactor: number): number {
  const nullBitmap = columns.some(({ stats }) => (stats?.nullFrac ?? 0) > 0.5) ? Math.ceil(columns.length / 8) : 0;
  const tuple = Math.min(align8(HEAP_TUPLE_HEADER + nullBitmap) + align8(dataBytes(columns, true)), TOAST_THRESHOLD);
  const perPage = Math.floor(((PAGE_BYTES * fillfactor) / 100 - PAGE_HEADER) / (tuple + LINE_POINTER));
  return Math.ceil(rows / Math.max(1, perPage));
}

/** An entry with a NULL lacks that value, and has a second header word for a bitmap. */
function tupleBytes(values: readonly Stored[]): number {
  const nullFrac = ({ stats }: Stored): number => stats?.nullFrac ?? 0;
  const [sparsest, ...others] = values.toSorted((a, b) => nullFrac(b) - nullFrac(a));
  const full = INDEX_TUPLE_HEADER + align8(dataBytes(values, false));
  const withNull = 2 * INDEX_TUPLE_HEADER + align8(dataBytes(others, false));
  return Math.min(full + nullFrac(sparsest) * (withNull - full), INDEX_PAGE_SPACE / 3);
}

function distinctCount({ type, stats }: Stored, rows: number): number {
  if (stats?.nDistinct) return stats.nDistinct > 0 ? stats.nDistinct : -stats.nDistinct * rows;
  return type === Types.bool ? 2 : (type.labels?.length ?? DEFAULT_DISTINCT);
}

/** Pairs of how many keys there are and how many rows each has, with the skew that a lone key's statistics show. */
function duplicateGroups(keys: readonly Stored[], rows: number): [count: number, size: number][] {
  if (keys.length > 1) {
    // Combinations drawn at random: some come twice, and some never.
    const combinations = keys.reduce((product, key) => product * Math.max(1, distinctCount(key, rows)), 1);
    const seen = Math.max(
      -combinations * Math.expm1(-rows / combinations),
      ...keys.map((key) => distinctCount(key, rows)),
    );
    return [[Math.min(seen, rows), Math.max(1, rows / seen)]];
  }
  const [key] = keys;
  const known = [key.stats?.nullFrac ?? 0, ...(key.stats?.commonFreqs ?? [])].map((frequency) => frequency * rows);
  const rest = Math.max(0, rows - known.reduce((sum, size) => sum + size));
  const others = Math.min(rest, Math.max(1, distinctCount(key, rows) - (known.length - 1)));
  return [...known.map((size): [number, number] => [1, size]), [others, rest / (others || 1)]];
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

/** Bytes for one row under one key of a GIN index, whose row lists are compressed. */
const GIN_POSTING_BYTES = 2.5;
const GIN_ENTRY_BYTES = 32;
/** Without statistics on elements, one key is assumed for this many bytes of a value. */
const BYTES_PER_GIN_KEY = 10;

function ginPages({ keys }: IndexLayout, rows: number): number {
  let bytes = 0;
  for (const key of keys) {
    const perRow =
      key.stats?.elementCountHistogram.at(-1) ??
      Math.max(1, dataBytes([key], true) / (key.type.category === 'S' ? 1 : BYTES_PER_GIN_KEY));
    bytes += rows * perRow * GIN_POSTING_BYTES + Math.min(rows, distinctCount(key, rows)) * GIN_ENTRY_BYTES;
  }
  return 1 + Math.max(1, Math.ceil(bytes / INDEX_PAGE_SPACE));
}

const BRIN_RANGES_PER_MAP_PAGE = 1360;
/** GiST and SP-GiST pages are split as they fill, which leaves them about this full. */
const SPLIT_TREE_FILL = 0.6;

export function estimateIndexPages(layout: IndexLayout, rows: number, tablePages: number): number {
  switch (layout.method) {
    case 'btree': {
      const leaves = btreeLeafPages(layout, rows);
      return upperLevels(leaves, btreeFanout(layout, rows)).reduce((sum, pages) => sum + pages, 1 + leaves);
    }
    case 'hash':
      return hashPages(layout, rows);
    case 'gin':
      return ginPages(layout, rows);
    case 'brin': {
      const ranges = Math.max(1, Math.ceil(tablePages / layout.pagesPerRange));
      const summary = tupleBytes([...layout.keys, ...layout.keys]) + LINE_POINTER;
      return 1 + Math.ceil(ranges / BRIN_RANGES_PER_MAP_PAGE) + Math.ceil((ranges * summary) / INDEX_PAGE_SPACE);
    }
  }
  const entry = tupleBytes([...layout.keys, ...layout.include]) + LINE_POINTER;
  return Math.max(1, Math.ceil((rows * entry) / (SPLIT_TREE_FILL * INDEX_PAGE_SPACE)));
}
