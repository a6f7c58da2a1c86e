// In PostgreSQL: cost_agg, in costsize.c.
import type { ExprCost } from '../jointree/clause.js';
import { PAGE_BYTES, align8 } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';
import { type Costing, penaltyFor } from './costing.js';
import { nextPowerOfTwo } from './hash-join.js';
import { FREE } from './model.js';
import type { Cost, Input } from './model.js';
import { bytesOf, hashMemory } from './pages.js';

/** What a query's aggregates take. */
export interface AggregateWork {
  /** For each input row. */
  readonly transition: ExprCost;
  /** For each group. */
  readonly final: ExprCost;
  /** The number of transition states; aggregates that differ only in their final function share one. */
  readonly states: number;
  /** The bytes that a group's states take outside the hash entry. */
  readonly stateBytes: number;
}

export const NO_AGGREGATES: AggregateWork = { transition: FREE, final: FREE, states: 0, stateBytes: 0 };

export interface Grouping {
  readonly strategy: 'plain' | 'sorted' | 'hashed' | 'mixed';
  readonly keys: number;
  readonly groups: number;
  readonly work: AggregateWork;
}

const HASH_ENTRY_BYTES = 16;
const ROW_HEADER_BYTES = 16;
const STATE_SLOT_BYTES = 16;
const CHUNK_HEADER_BYTES = 8;

/** Where entries are not compact, each has a longer slot, and its row and its states are allocations of their own. */
const LOOSE_ENTRY_BYTES = 24;
const LOOSE_CHUNK_HEADER_BYTES = 16;

export function hashEntryBytes({ profile }: Costing, { states, stateBytes }: AggregateWork, width: number): number {
  if (!profile.hasCompactHashEntries) {
    const chunks = [ROW_HEADER_BYTES + width, states * STATE_SLOT_BYTES, stateBytes].filter((bytes) => bytes > 0);
    return chunks.reduce((sum, bytes) => sum + LOOSE_CHUNK_HEADER_BYTES + bytes, LOOSE_ENTRY_BYTES);
  }
  const outside = stateBytes > 0 ? CHUNK_HEADER_BYTES + nextPowerOfTwo(stateBytes) : 0;
  return HASH_ENTRY_BYTES + align8(ROW_HEADER_BYTES + width) + states * STATE_SLOT_BYTES + outside;
}

/** How hashing deals with `groups` entries: the partitions that it spills into (0 for none), and the batches in all. */
export function hashSpill(
  settings: Settings,
  entryBytes: number,
  groups: number,
): { partitions: number; batches: number } {
  const memory = hashMemory(settings);
  if (groups * entryBytes <= memory) return { partitions: 0, batches: 1 };
  // Each partition needs a page of buffer, and buffers may take a quarter of the memory.
  const affordable = (memory * 0.25 - PAGE_BYTES) / PAGE_BYTES;
  const wanted = 1 + (1.5 * groups * entryBytes) / memory;
  const partitions = nextPowerOfTwo(Math.floor(Math.min(Math.max(Math.min(wanted, affordable), 4), 1024)));
  const buffers = PAGE_BYTES * (partitions + 1);
  const room = memory > 4 * buffers ? memory - buffers : Math.floor(memory * 0.75);
  const groupLimit = room > entryBytes ? Math.floor(room / entryBytes) : 1;
  return { partitions, batches: Math.max(Math.ceil(Math.max((groups * entryBytes) / room, groups / groupLimit)), 1) };
}

export function aggregateCost(costing: Costing, input: Input, { strategy, keys, groups, work }: Grouping): Cost {
  const { settings } = costing;
  const { transition, final } = work;
  const penalty = strategy === 'hashed' || strategy === 'mixed' ? penaltyFor(costing, settings.enable_hashagg) : 0;
  const consumed = input.total + penalty + transition.startup + transition.perRow * input.rows;
  if (strategy === 'plain') {
    const startup = consumed + final.startup + final.perRow;
    return { startup, total: startup + settings.cpu_tuple_cost };
  }
  // Sorted and hashed grouping add the same terms in the same order, so that they tie exactly.
  const grouped = consumed + settings.cpu_operator_cost * keys * input.rows + final.startup;
  const startup = strategy === 'hashed' ? grouped : input.startup + penalty;
  const total = grouped + final.perRow * groups + settings.cpu_tuple_cost * groups;
  if (strategy === 'sorted') return { startup, total };

  const { partitions, batches } = hashSpill(settings, hashEntryBytes(costing, work, input.width), groups);
  const depth = Math.ceil(Math.log(batches) / Math.log(Math.max(partitions, 2)));
  // Spilled pages count double: hashing has a worse pattern of access than sorting.
  const pages = (bytesOf(input.rows, input.width) / PAGE_BYTES) * depth * 2;
  const writing = pages * settings.random_page_cost;
  const copying = depth * input.rows * 2 * settings.cpu_tuple_cost;
  return { startup: startup + writing + copying, total: total + writing + pages * settings.seq_page_cost + copying };
}
