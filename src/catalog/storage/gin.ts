import { align8 } from '../../support/arithmetic.js';
import type { GinStats } from '../model.js';
import { INDEX_PAGE_SPACE, INDEX_TUPLE_HEADER, type IndexLayout, LINE_POINTER } from './layout.js';
import { partsOf, wholeValues } from './parts.js';

// A GIN index as CREATE INDEX leaves it: a tree of entries, each with its list of rows or a tree of its own for a long one.

/** GinMaxItemSize. */
const MAX_ENTRY_BYTES = 2712;
const LIST_HEADER = 8;
/** A page of a long list holds segments of 256 bytes, each with a header. */
const LIST_PAGE_SPACE = INDEX_PAGE_SPACE * (1 - LIST_HEADER / 256);
/** Entries come in order and pages split evenly, so they stay half empty. */
const ENTRY_PAGE_FILL = 0.5;

/** A list holds the distances between row addresses, seven bits to a byte, and a page counts as 2,048. */
function bytesPerRow(rowsPerPage: number): number {
  const leavesPage = -Math.expm1(-rowsPerPage) / rowsPerPage;
  const skips = (pages: number): number => Math.exp(-pages * rowsPerPage);
  return 1 + leavesPage + skips(2 ** 14 / 2048) + skips(2 ** 21 / 2048);
}

export function estimateGin({ keys }: IndexLayout, rows: number, tablePages: number): GinStats {
  let [entries, entryBytes, dataPages] = [0, 0, 0];
  const columnNumberBytes = keys.length > 1 ? 2 : 0;
  for (const group of keys.flatMap((key) => partsOf(key, rows) ?? wholeValues(key, rows))) {
    if (!(group.count > 0 && group.rows > 0)) continue;
    const keyBytes = align8(INDEX_TUPLE_HEADER + columnNumberBytes + group.bytes);
    const listBytes = LIST_HEADER + Math.max(0, group.rows - 1) * bytesPerRow(group.rows / Math.max(1, tablePages));
    const isInline = keyBytes + listBytes <= MAX_ENTRY_BYTES;
    const leaves = isInline ? 0 : Math.ceil(listBytes / LIST_PAGE_SPACE);
    entries += group.count;
    entryBytes += group.count * (keyBytes + (isInline ? align8(Math.round(listBytes)) : 0) + LINE_POINTER);
    dataPages += group.count * (leaves > 1 ? leaves + 1 : leaves);
  }
  const entryPages = entryBytes <= INDEX_PAGE_SPACE ? 1 : Math.ceil(entryBytes / (ENTRY_PAGE_FILL * INDEX_PAGE_SPACE));
  dataPages = Math.round(dataPages);
  return {
    pendingPages: 0,
    totalPages: 1 + entryPages + dataPages,
    entryPages,
    dataPages,
    entries: Math.round(entries),
  };
}
