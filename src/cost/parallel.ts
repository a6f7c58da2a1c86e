// In PostgreSQL: cost_gather and get_parallel_divisor, in costsize.c.
import type { Settings } from '../support/settings.js';
import { type Costing, penaltyFor } from './costing.js';
import type { Cost } from './model.js';
import { log2 } from './sort.js';

/** Into how many shares the rows fall. The leader helps out less the more workers it has to serve. */
export function parallelDivisor(settings: Settings, workers: number): number {
  const leaderShare = settings.parallel_leader_participation ? 1 - 0.3 * workers : 0;
  return leaderShare > 0 ? workers + leaderShare : workers;
}

/** One worker from the threshold on, and one more each time the size triples. */
function workersForSize(pages: number, threshold: number): number {
  let workers = 1;
  for (let step = Math.max(threshold, 1); pages >= step * 3; step *= 3) workers++;
  return workers;
}

interface SharedTable {
  readonly isChild: boolean;
  /** The `parallel_workers` storage option, which overrides the table's size. */
  readonly requestedWorkers: number | null;
}

/** A null size does not count. Children get a worker however small they are, as their siblings may add up. */
export function plannedWorkers(
  settings: Settings,
  { isChild, requestedWorkers }: SharedTable,
  heapPages: number | null,
  indexPages: number | null,
): number {
  let workers = settings.max_parallel_workers_per_gather;
  if (requestedWorkers !== null) return Math.min(workers, requestedWorkers);
  for (const [pages, threshold] of [
    [heapPages, settings.min_parallel_table_scan_size],
    [indexPages, settings.min_parallel_index_scan_size],
  ] as const) {
    if (pages !== null)
      workers = Math.min(workers, pages < threshold && !isChild ? 0 : workersForSize(pages, threshold));
  }
  return workers;
}

export function gatherCost(settings: Settings, input: Cost, rows: number): Cost {
  const startup = input.startup + settings.parallel_setup_cost;
  return { startup, total: startup + (input.total - input.startup + settings.parallel_tuple_cost * rows) };
}

export function gatherMergeCost(costing: Costing, input: Cost, rows: number, workers: number): Cost {
  const { settings } = costing;
  const penalty = penaltyFor(costing, settings.enable_gathermerge);
  const streams = workers + 1;
  const comparison = 2 * settings.cpu_operator_cost;
  const startup = penalty + comparison * streams * log2(streams) + settings.parallel_setup_cost;
  // Waiting for every worker makes a row 5% dearer than under a plain Gather.
  const transfer = settings.parallel_tuple_cost * rows * 1.05;
  const run = rows * comparison * log2(streams) + settings.cpu_operator_cost * rows + transfer;
  return { startup: startup + input.startup, total: startup + run + input.total };
}
