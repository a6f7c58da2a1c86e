// In PostgreSQL: initial_cost_hashjoin and final_cost_hashjoin, in costsize.c.
import type { BucketStats, ExprCost } from '../jointree/clause.js';
import { align8, clampRows, roundHalfEven, UNSET } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';
import type { FirstMatch, JoinCost } from './join.js';
import type { Input } from './model.js';
import { bytesOf, hashMemory, pagesOf } from './pages.js';

const POINTER_BYTES = 8;
const HASHED_ROW_HEADER_BYTES = 32;
/** What an entry of the side table for common values takes beyond its row. It gets 2% of the memory. */
const SKEW_ENTRY_BYTES = 84;
const MAX_POINTERS = 2 ** 26;
const MIN_BUCKETS = 1024;
/** Keeps out a join whose most common value alone overflows memory, since no number of batches splits that. */
const OVERFLOW_PENALTY = 1e10;

export function nextPowerOfTwo(value: number): number {
  return value <= 1 ? 1 : value <= 2 ** 30 ? 1 << (32 - Math.clz32(value - 1)) : 2 ** Math.ceil(Math.log2(value));
}

function previousPowerOfTwo(value: number): number {
  return nextPowerOfTwo(value + 1) / 2;
}

/** The outer rows that find a match. */
export function matchedRows(outer: Input, { matchedFraction }: FirstMatch): number {
  return roundHalfEven(outer.rows * matchedFraction);
}

export class HashJoinCost implements JoinCost {
  startup = UNSET;
  run = UNSET;
  total = UNSET;
  /** Over all batches. */
  buckets = UNSET;
  /** Whether the inner rows outgrow memory, so that both inputs go to disk in batches. */
  spills = false;

  /** Building and probing the table. `sharers` processes pool their memory for one table of `tableRows`. */
  start(settings: Settings, outer: Input, inner: Input, keys: number, tableRows: number, sharers: number): void {
    const hashing = settings.cpu_operator_cost * keys;
    this.startup = outer.startup + inner.total + (hashing + settings.cpu_tuple_cost) * inner.rows;
    this.run = outer.total - outer.startup + hashing * outer.rows;
    this.sizeTable(hashMemory(settings) * sharers, tableRows, inner.width);
    if (this.spills) {
      if (sharers > 1) this.sizeTable(hashMemory(settings), tableRows, inner.width);
      const innerPages = pagesOf(inner.rows, inner.width);
      this.startup += settings.seq_page_cost * innerPages;
      this.run += settings.seq_page_cost * (innerPages + 2 * pagesOf(outer.rows, outer.width));
    }
    this.total = this.startup + this.run;
  }

  /** Comparing each outer row with its bucket, or with that part of it which comes before the first match. */
  probe(
    settings: Settings,
    outer: Input,
    inner: Input,
    { bucketFraction, commonFrequency }: BucketStats,
    comparison: ExprCost,
    match: FirstMatch | null,
  ): void {
    if (bytesOf(clampRows(inner.rows * commonFrequency), inner.width) > hashMemory(settings))
      this.startup += OVERFLOW_PENALTY;
    this.startup += comparison.startup;
    const bucketRows = inner.rows * bucketFraction;
    // Hash codes spare about half of the comparisons.
    if (match === null) {
      this.run += comparison.perRow * outer.rows * clampRows(bucketRows) * 0.5;
      return;
    }
    const matched = matchedRows(outer, match);
    this.run += comparison.perRow * matched * clampRows(bucketRows * match.scanFraction) * 0.5;
    // A row without a match meets an average bucket, and few equal hash codes in it.
    this.run += comparison.perRow * (outer.rows - matched) * clampRows(inner.rows / this.buckets) * 0.05;
  }

  private sizeTable(memory: number, estimatedRows: number, width: number): void {
    const rows = estimatedRows <= 0 ? 1000 : estimatedRows;
    const rowBytes = HASHED_ROW_HEADER_BYTES + align8(width);
    if (rows * rowBytes < memory / 2) {
      // Far from full, which is the common case, none of the bounds below applies.
      this.buckets = nextPowerOfTwo(Math.max(Math.ceil(rows), MIN_BUCKETS));
      this.spills = false;
      return;
    }
    const skewEntries = Math.floor((Math.floor(memory / (rowBytes + SKEW_ENTRY_BYTES)) * 2) / 100);
    const room = memory - skewEntries * (rowBytes + SKEW_ENTRY_BYTES);
    const maxPointers = previousPowerOfTwo(Math.min(Math.floor(room / POINTER_BYTES), MAX_POINTERS));
    this.buckets = nextPowerOfTwo(Math.max(Math.min(Math.ceil(rows), maxPointers), MIN_BUCKETS));
    this.spills = rows * rowBytes + this.buckets * POINTER_BYTES > room;
    if (!this.spills) return;
    const perBatch = Math.min(nextPowerOfTwo(Math.floor(room / (rowBytes + POINTER_BYTES))), maxPointers);
    const batches = Math.min(Math.ceil((rows * rowBytes) / (room - perBatch * POINTER_BYTES)), maxPointers);
    this.buckets = perBatch * nextPowerOfTwo(Math.max(batches, 2));
  }
}
