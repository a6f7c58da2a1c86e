// In PostgreSQL: cost_material and cost_memoize_rescan, in costsize.c.
import { PAGE_BYTES } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';
import type { Costing } from './costing.js';
import type { Cost, Input, Rescanned } from './model.js';
import { bytesOf, hashMemory, workMemory } from './pages.js';

function spillCost(settings: Settings, { rows, width }: Input): number {
  const bytes = bytesOf(rows, width);
  return bytes > workMemory(settings) ? settings.seq_page_cost * Math.ceil(bytes / PAGE_BYTES) : 0;
}

/** What a Materialize spends after its input has started. */
export function materializeRun(settings: Settings, input: Input): number {
  return input.total - input.startup + 2 * settings.cpu_operator_cost * input.rows + spillCost(settings, input);
}

export function materializeCost(settings: Settings, input: Input): Cost {
  return { startup: input.startup, total: input.startup + materializeRun(settings, input) };
}

/** Reading stored rows once more. */
export function rereadCost(settings: Settings, stored: Input, perRow: number): number {
  return perRow * stored.rows + spillCost(settings, stored);
}

const ENTRY_OVERHEAD_BYTES = 48;
const ROW_OVERHEAD_BYTES = 16;

/** For how many keys a cache can hold the input's rows. */
export function cacheCapacity({ profile, settings }: Costing, input: Input, keyWidth: number): number {
  const rowBytes = bytesOf(input.rows, input.width) + (ENTRY_OVERHEAD_BYTES + ROW_OVERHEAD_BYTES * input.rows);
  return Math.floor(hashMemory(settings) / (rowBytes + (profile.countsCacheHitsFairly ? keyWidth : 0)));
}

/** The first look-up of each key misses, and the others do if the key has been evicted. */
export function cacheHitRatio({ profile }: Costing, capacity: number, calls: number, distinct: number): number {
  return profile.countsCacheHitsFairly
    ? ((calls - distinct) / calls) * (capacity / Math.max(distinct, capacity))
    : Math.max((1 / distinct) * Math.min(capacity, distinct) - distinct / calls, 0);
}

/** Sets the average cost of one of `calls` look-ups in a cache of the input's results, by `distinct` keys. */
export function memoizedRescan(
  into: Rescanned,
  costing: Costing,
  input: Input,
  keyWidth: number,
  calls: number,
  distinct: number,
): void {
  const { cpu_tuple_cost: perTuple, cpu_operator_cost: perOperator } = costing.settings;
  const capacity = cacheCapacity(costing, input, keyWidth);
  const evictions = 1 - Math.min(capacity, distinct) / distinct;
  const misses = 1 - cacheHitRatio(costing, capacity, calls, distinct);
  const lookUp = input.total * misses + perOperator;
  const withEviction = lookUp + perTuple * evictions + (perOperator / 10) * evictions * input.rows;
  into.rescanStartup = input.startup * misses + perTuple;
  into.rescanTotal = withEviction + (perTuple + perOperator * input.rows);
}
