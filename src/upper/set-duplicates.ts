// Set operations that append their inputs and then look for duplicates in one way only, as in choose_hashed_setop of
// prepunion.c. Newer versions offer every way and let the Pareto filter choose.
import { NO_AGGREGATES } from '../cost/aggregate.js';
import { hashedSetBytes } from '../cost/hashed-set.js';
import { hashMemory } from '../cost/pages.js';
import { aggregated, deduplicated } from '../paths/aggregate-path.js';
import type { PlannerLevel } from '../paths/level.js';
import type { GroupKey, PathDetails } from '../paths/path-details.js';
import { type Ordering, type Path, stackPath, UNORDERED } from '../paths/path.js';
import { compareFraction, type Rel } from '../paths/rel.js';
import { fullySorted } from '../paths/steps.js';
import { align8 } from '../support/arithmetic.js';
import { areHashable, areSortable } from './keys.js';

/** How often each input has had the row. */
const COUNTER_BYTES = 16;
const ROW_HEADER_BYTES = 16;

/** A search for equal rows. `rel.rows` is what it returns. */
export interface DuplicateSearch {
  readonly level: PlannerLevel;
  readonly rel: Rel;
  readonly keys: readonly GroupKey[];
  readonly ordering: Ordering;
  readonly groups: number;
}

/** The hash table of a set operation cannot spill to disk. */
export function overflowsMemory({ level, groups }: DuplicateSearch, { width }: Path): boolean {
  if (level.profile.sizesHashedSetsWithBuckets)
    return hashedSetBytes(groups, width, COUNTER_BYTES) >= hashMemory(level.settings);
  return (align8(width) + ROW_HEADER_BYTES) * groups > hashMemory(level.settings);
}

export function distinctByHashing({ level, rel, keys, groups }: DuplicateSearch, input: Path): Path {
  const step = { strategy: 'hashed', split: 'simple', having: [], work: NO_AGGREGATES } as const;
  return aggregated(level, rel, input, { ...step, keys, groups, output: rel.output });
}

export function sortedByKeys({ level, rel, keys, ordering }: DuplicateSearch, input: Path): Path {
  return keys.length > 0 ? fullySorted(level, rel, input, ordering) : input;
}

function distinctBySorting(search: DuplicateSearch, input: Path): Path {
  const { level, rel, keys, groups } = search;
  return deduplicated(level, rel, sortedByKeys(search, input), keys.length, groups);
}

/** Null if the keys allow neither. `wanted` is as in `Demand`. */
function chooseStrategy(search: DuplicateSearch, input: Path, wanted: number): 'hashed' | 'sorted' | null {
  const { level, rel, keys } = search;
  if (!areSortable(keys)) return areHashable(keys) ? 'hashed' : null;
  if (!areHashable(keys) || !level.settings.enable_hashagg || overflowsMemory(search, input)) return 'sorted';
  const compare = compareFraction(wanted >= 1 ? wanted / rel.rows : wanted);
  // The sort is charged even if there is no key to sort by.
  const sorted = deduplicated(level, rel, fullySorted(level, rel, input, search.ordering), keys.length, search.groups);
  return compare(distinctByHashing(search, input), sorted) < 0 ? 'hashed' : 'sorted';
}

/** UNION without ALL, over the Append of its inputs. */
export function unionOverAppend(search: DuplicateSearch, append: Path): Path[] {
  const strategy = chooseStrategy(search, append, 0);
  if (strategy === null) return [];
  const path = strategy === 'hashed' ? distinctByHashing(search, append) : distinctBySorting(search, append);
  path.parallelSafe = false;
  return [path];
}

/** INTERSECT or EXCEPT over an Append whose rows say which input they come from. */
export function differenceOverAppend(
  search: DuplicateSearch,
  append: Path,
  operation: Omit<PathDetails['set-op'], 'strategy'>,
  wanted: number,
): Path[] {
  const { level, rel, keys } = search;
  const strategy = chooseStrategy(search, append, wanted);
  if (strategy === null) return [];
  const input = strategy === 'sorted' ? sortedByKeys(search, append) : append;
  const changes = {
    total: input.total + level.settings.cpu_operator_cost * input.rows * keys.length,
    rows: rel.rows,
    ordering: strategy === 'sorted' ? input.ordering : UNORDERED,
  };
  return [stackPath('set-op', rel, { ...operation, strategy }, input, changes)];
}
