// In PostgreSQL: index_pages_fetched, in costsize.c.
import { PAGE_BYTES, align8 } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';

const ROW_HEADER_BYTES = 24;

export function bytesOf(rows: number, width: number): number {
  return rows * (align8(width) + ROW_HEADER_BYTES);
}

export function pagesOf(rows: number, width: number): number {
  return Math.ceil(bytesOf(rows, width) / PAGE_BYTES);
}

export function workMemory(settings: Settings): number {
  return settings.work_mem * 1024;
}

export function hashMemory(settings: Settings): number {
  return Math.floor(settings.work_mem * settings.hash_mem_multiplier * 1024);
}

/**
 * The page reads that fetching `tuples` rows at random takes, by Mackert and Lohman's formula for an LRU cache. Each
 * table of the query gets a share of `effective_cache_size` in proportion to its size.
 */
export function pagesFetched(
  tuples: number,
  pages: number,
  indexPages: number,
  totalTablePages: number,
  settings: Settings,
): number {
  const size = Math.max(pages, 1);
  const share = (settings.effective_cache_size * size) / Math.max(totalTablePages + indexPages, 1);
  const cached = share <= 1 ? 1 : Math.ceil(share);
  const distinct = (2 * size * tuples) / (2 * size + tuples);
  if (size <= cached) return distinct >= size ? size : Math.ceil(distinct);
  const untilFull = (2 * size * cached) / (2 * size - cached);
  return Math.ceil(tuples <= untilFull ? distinct : cached + ((tuples - untilFull) * (size - cached)) / size);
}
