// The memory of a hash table that holds each distinct row once (PostgreSQL's EstimateTupleHashTableSpace).

import { align8 } from '../support/arithmetic.js';

const FILL_FACTOR = 0.9;
const BUCKET_BYTES = 16;
const TABLE_HEADER_BYTES = 48;
const ROW_HEADER_BYTES = 16;

/** `extraBytes` is what each entry holds beside its row. */
export function hashedSetBytes(entries: number, width: number, extraBytes = 0): number {
  const buckets = 2 ** Math.ceil(Math.log2(Math.max(Math.floor(entries / FILL_FACTOR), 2)));
  return TABLE_HEADER_BYTES + buckets * BUCKET_BYTES + entries * (ROW_HEADER_BYTES + align8(width) + extraBytes);
}
