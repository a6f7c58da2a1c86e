// In PostgreSQL: cost_seqscan and cost_index, in costsize.c.
import type { ExprCost } from '../jointree/clause.js';
import { clampRows } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';
import type { Cost } from './model.js';
import { pagesFetched, workMemory } from './pages.js';

/** The work of a scan, whatever it reads from. */
export interface ScanWork {
  /** Spent before the first row, apart from starting the expressions. */
  readonly startup: number;
  /** Reading, which workers do not speed up. */
  readonly io: number;
  /** Adds the reading last, as PostgreSQL does for a sequential scan: GEQO ranks plans by the very last bit. */
  readonly isSequential?: boolean;
  readonly tuplesRead: number;
  /** For each tuple read, beyond `cpu_tuple_cost` and the filter. */
  readonly perTuple: number;
  readonly filter: ExprCost;
  readonly rows: number;
  readonly output: ExprCost;
  /** The number of processes that share the CPU work. */
  readonly divisor: number;
}

export function scanCost(settings: Settings, work: ScanWork): Cost {
  const startup = work.startup + work.filter.startup + work.output.startup;
  const perTuple = work.perTuple + (settings.cpu_tuple_cost + work.filter.perRow);
  const cpu = (perTuple * work.tuplesRead + work.output.perRow * work.rows) / work.divisor;
  return { startup, total: work.isSequential ? startup + cpu + work.io : startup + (work.io + cpu) };
}

/** A table as read through one or more indexes. */
export interface HeapAccess {
  readonly pages: number;
  readonly tuples: number;
  readonly selectivity: number;
  readonly indexPages: number;
  /** How often the scan is repeated. Later runs find pages in the cache. */
  readonly loops: number;
  readonly totalTablePages: number;
}

function pagesFor(settings: Settings, access: HeapAccess, fetches: number): number {
  return pagesFetched(fetches * access.loops, access.pages, access.indexPages, access.totalTablePages, settings);
}

/**
 * The heap reads of an index scan, between those of an index in the table's own order and of one in random order.
 * `visitedFraction` is below 1 for an index-only scan, which skips all-visible pages.
 */
export function indexedHeapReads(
  settings: Settings,
  access: HeapAccess,
  correlation: number,
  visitedFraction: number,
): { io: number; tuples: number; randomPages: number } {
  const { loops } = access;
  const { random_page_cost: random, seq_page_cost: sequential } = settings;
  const tuples = clampRows(access.selectivity * access.tuples);
  const randomPages = Math.ceil(pagesFor(settings, access, tuples) * visitedFraction);
  const range = Math.ceil(access.selectivity * access.pages);
  const orderedPages = Math.ceil((loops > 1 ? pagesFor(settings, access, range) : range) * visitedFraction);
  const worst = (randomPages * random) / loops;
  const best =
    loops > 1 ? (orderedPages * random) / loops : orderedPages > 0 ? random + (orderedPages - 1) * sequential : 0;
  return { io: worst + correlation * correlation * (best - worst), tuples, randomPages };
}

const BITMAP_BYTES_PER_PAGE = 64;

/** The heap reads of a bitmap scan. The more of the table it reads, the more nearly sequential they are. */
export function bitmapHeapReads(settings: Settings, access: HeapAccess): { io: number; tuples: number; pages: number } {
  const size = Math.max(access.pages, 1);
  const matches = clampRows(access.selectivity * access.tuples);
  const once = (2 * size * matches) / (2 * size + matches);
  const perLoop = access.loops > 1 ? pagesFor(settings, access, matches) / access.loops : once;
  const pages = perLoop >= size ? size : Math.ceil(perLoop);

  // A bitmap that outgrows work_mem remembers whole pages, all of whose rows must then be rechecked.
  const inBitmap = Math.min(once, access.pages);
  const capacity = Math.max(Math.floor(workMemory(settings) / BITMAP_BYTES_PER_PAGE), 16);
  const lossy = capacity < inBitmap ? inBitmap - Math.floor(capacity / 2) : 0;
  const exactTuples = access.selectivity * ((inBitmap - lossy) / inBitmap) * access.tuples;
  const tuples = lossy > 0 ? clampRows(exactTuples + (lossy / inBitmap) * access.tuples) : matches;

  const { random_page_cost: random, seq_page_cost: sequential } = settings;
  const perPage = pages >= 2 ? random - (random - sequential) * Math.sqrt(pages / size) : random;
  return { io: pages * perPage, tuples, pages };
}
