import { align8, PAGE_BYTES } from '../../support/arithmetic.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import { typicalWidth } from '../../types/width.js';
import type { ColumnStats } from '../model.js';

// What the estimates of all kinds of storage share.

export const PAGE_HEADER = 24;
export const LINE_POINTER = 4;
export const INDEX_TUPLE_HEADER = 8;
export const INDEX_PAGE_SPACE = PAGE_BYTES - PAGE_HEADER - 16;
const DEFAULT_DISTINCT = 200;

/** A column or an index key. An expression is taken to be of the type `text`. */
export interface Stored {
  readonly type: PgType;
  readonly typmod: number;
  readonly stats: ColumnStats | null;
  /** The share of the table's rows that a partial index holds. */
  readonly share?: number;
}

export interface StoredKey extends Stored {
  readonly opclass: string | null;
  /** Whether it is the result of `to_tsvector` on the text that the statistics describe. */
  readonly isParsedText: boolean;
}

export interface IndexLayout {
  readonly method: string;
  readonly unique: boolean;
  readonly keys: readonly StoredKey[];
  readonly include: readonly Stored[];
  readonly pagesPerRange: number;
}

export function widthOf({ type, typmod, stats }: Stored): number {
  return stats?.avgWidth || typicalWidth(type, typmod);
}

/** Values of variable length below 127 bytes have a one-byte header and no padding. */
export function dataBytes(values: readonly Stored[], countNulls: boolean): number {
  let bytes = 0;
  for (const value of values) {
    const { type, stats } = value;
    const width = widthOf(value);
    const present = countNulls ? 1 - (stats?.nullFrac ?? 0) : 1;
    const alignment = type.length > 0 || width > 126 ? type.alignment : 1;
    bytes += present * (Math.ceil(bytes / alignment - 1e-9) * alignment - bytes + width);
  }
  return bytes;
}

/** An entry with a NULL lacks that value, and has a second header word for a bitmap. */
export function tupleBytes(values: readonly Stored[]): number {
  const nullFrac = ({ stats }: Stored): number => stats?.nullFrac ?? 0;
  const [sparsest, ...others] = values.toSorted((a, b) => nullFrac(b) - nullFrac(a));
  const full = INDEX_TUPLE_HEADER + align8(dataBytes(values, false));
  const withNull = 2 * INDEX_TUPLE_HEADER + align8(dataBytes(others, false));
  return Math.min(full + nullFrac(sparsest) * (withNull - full), INDEX_PAGE_SPACE / 3);
}

/** Among some of a table's rows, a value that has few rows is often missing or alone. */
export function distinctCount({ type, stats, share = 1 }: Stored, rows: number): number {
  if (!stats?.nDistinct) return type === Types.bool ? 2 : (type.labels?.length ?? DEFAULT_DISTINCT);
  const inTable = stats.nDistinct > 0 ? stats.nDistinct : (-stats.nDistinct * rows) / share;
  return share < 1 ? inTable * (1 - (1 - share) ** (rows / share / inTable)) : inTable;
}

/** Pairs of how many keys there are and how many rows each has, with the skew that a lone key's statistics show. */
export function duplicateGroups(keys: readonly Stored[], rows: number): [count: number, size: number][] {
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
