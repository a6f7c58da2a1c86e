// In PostgreSQL: cost_sort, in costsize.c.
import { PAGE_BYTES } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';
import { type Costing, penaltyFor } from './costing.js';
import type { Cost, Input } from './model.js';
import { bytesOf, workMemory } from './pages.js';

/** A merge pass needs 32 pages of buffer and two tapes' overhead for each run that it reads. */
const BYTES_PER_MERGED_RUN = 34 * PAGE_BYTES;
/** A margin for groups of unequal size. */
const UNEVEN_GROUPS_FACTOR = 1.5;

/** With PostgreSQL's fifteen digits of ln 2, so that ties fall the same way. */
export function log2(value: number): number {
  return Math.log(value) / 0.693147180559945;
}

/** The work before the first row: a quicksort, a bounded heap under a limit, or an external merge. */
export function sortingWork(settings: Settings, inputRows: number, width: number, limit: number): number {
  const memory = workMemory(settings);
  const inputBytes = bytesOf(inputRows, width);
  const rows = Math.max(inputRows, 2);
  const comparisons = 2 * settings.cpu_operator_cost * rows;
  const isBounded = limit > 0 && limit < rows;
  const kept = isBounded ? limit : rows;
  if ((isBounded ? bytesOf(kept, width) : inputBytes) <= memory) {
    return comparisons * log2(rows > 2 * kept || inputBytes > memory ? 2 * kept : rows);
  }
  const runs = inputBytes / memory;
  const fanIn = Math.min(Math.max(Math.floor(memory / BYTES_PER_MERGED_RUN), 6), 500);
  const passes = runs > fanIn ? Math.ceil(Math.log(runs) / Math.log(fanIn)) : 1;
  const pageAccesses = 2 * Math.ceil(inputBytes / PAGE_BYTES) * passes;
  return comparisons * log2(rows) + pageAccesses * (settings.seq_page_cost * 0.75 + settings.random_page_cost * 0.25);
}

export function sortSpills(settings: Settings, { rows, width }: Input): boolean {
  return bytesOf(rows <= 0 ? 1 : rows, width) > workMemory(settings);
}

/** The work after the first row. */
export function sortedReadCost(settings: Settings, { rows }: Input): number {
  return settings.cpu_operator_cost * Math.max(rows, 2);
}

/** `limit` is the number of rows wanted, or -1 for all. */
export function sortCost(costing: Costing, input: Input, limit = -1): Cost {
  const { settings } = costing;
  const penalty = penaltyFor(costing, settings.enable_sort);
  const startup = sortingWork(settings, input.rows, input.width, limit) + penalty + input.total;
  return { startup, total: startup + sortedReadCost(settings, input) };
}

/** Sorts each of `groups` runs of rows that agree in the leading keys. */
export function incrementalSortCost({ profile, settings }: Costing, input: Input, groups: number, limit = -1): Cost {
  const rows = Math.max(input.rows, 2);
  const readGroup = (input.total - input.startup) / groups;
  const groupRows = (profile.prefersIncrementalSorts ? 1 : UNEVEN_GROUPS_FACTOR) * (rows / groups);
  const sortGroup = sortingWork(settings, groupRows, input.width, limit);
  const emitGroup = settings.cpu_operator_cost * Math.max(groupRows, 2);
  const startup = sortGroup + input.startup + readGroup;
  const sorting = emitGroup + (emitGroup + sortGroup) * (groups - 1) + readGroup * (groups - 1);
  const run = sorting + settings.cpu_tuple_cost * rows + 2 * settings.cpu_tuple_cost * groups;
  return { startup, total: startup + run };
}
