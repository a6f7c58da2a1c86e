// In PostgreSQL: create_distinct_paths, in planner.c.
import { NO_AGGREGATES } from '../cost/aggregate.js';
import { estimateGroups } from '../estimate/groups.js';
import { addGatherPaths } from '../paths/gather.js';
import type { PlannerLevel } from '../paths/level.js';
import { extendOrdering, leadingAmong, sameOrdering, satisfies } from '../paths/ordering.js';
import { addPartialPath, addPath } from '../paths/pareto.js';
import type { Ordering, Path } from '../paths/path.js';
import type { Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { fullySorted, promisingSorts } from '../paths/steps.js';
import { invalidSql } from '../support/errors.js';
import { aggregated, deduplicated } from '../paths/aggregate-path.js';
import { areHashable, areSortable } from './keys.js';
import { firstRowOnly } from './limit.js';
import type { Steps } from './steps.js';
import { unguided, upperRel } from './upper-rel.js';

export function planDistinct(level: PlannerLevel, steps: Steps, input: Rel, output: Projection): Rel {
  const rel = unguided(upperRel(level, input, output));
  addWholePaths(level, steps, rel, input);
  // Workers can thin out their shares first, unless it matters which row of each group stays.
  if (input.parallelSafe && input.partialPaths.length > 0 && !level.query.isDistinctOn) {
    const thinned = unguided(upperRel(level, input, output));
    const [cheapest] = input.partialPaths;
    const rows = countDistinct(level, steps, cheapest);
    for (const path of bySorting(level, steps, thinned, input.partialPaths, cheapest, rows))
      addPartialPath(thinned, path);
    if (level.settings.enable_hashagg)
      for (const path of byHashing(level, steps, thinned, cheapest, rows)) addPartialPath(thinned, path);
    addGatherPaths(level, thinned, true, level.profile.prefersIncrementalSortsInWorkers);
    if (thinned.paths.length > 0) {
      thinned.settle();
      addWholePaths(level, steps, rel, thinned);
    }
  }
  if (rel.paths.length === 0)
    throw invalidSql('could not implement DISTINCT: some of its types can only be hashed, and others only sorted');
  rel.settle();
  return rel;
}

function addWholePaths(level: PlannerLevel, steps: Steps, rel: Rel, { paths, cheapest }: Rel): void {
  // Grouped rows are taken to be distinct already.
  const rows = steps.isGrouped ? cheapest.rows : countDistinct(level, steps, cheapest);
  for (const path of bySorting(level, steps, rel, paths, cheapest, rows)) addPath(rel, path);
  const mayHash = rel.paths.length === 0 || (level.settings.enable_hashagg && !level.query.isDistinctOn);
  if (mayHash) for (const path of byHashing(level, steps, rel, cheapest, rows)) addPath(rel, path);
}

function countDistinct(level: PlannerLevel, { distinct }: Steps, input: Path): number {
  return estimateGroups(
    level,
    distinct.keys.map(({ expr }) => expr),
    input.rows,
  );
}

function bySorting(
  level: PlannerLevel,
  steps: Steps,
  rel: Rel,
  inputs: readonly Path[],
  cheapest: Path,
  rows: number,
): Path[] {
  const { keys, ordering } = steps.distinct;
  if (!areSortable(keys)) return [];
  const unique = (inOrder: Path): Path => deduplicated(level, rel, inOrder, ordering.length, rows);
  if (!level.profile.sortsAnyInputForDistinct)
    return fullySortedInputs(level, steps, rel, inputs, cheapest).map(unique);
  const mayLimit = cheapest.workers === 0 || level.profile.prefersIncrementalSortsInWorkers;
  return inputs.flatMap((path) =>
    ordersFor(level, steps, path.ordering).flatMap((order) =>
      // With every key constant, any one row is the answer.
      promisingSorts(level, rel, path, cheapest, order, ordering.length === 0 ? 1 : -1).map((inOrder) =>
        ordering.length === 0 && mayLimit ? firstRowOnly(rel, inOrder) : unique(inOrder),
      ),
    ),
  );
}

/** The inputs that are in order as they are, and outside workers the cheapest too, sorted so as to serve ORDER BY. */
function fullySortedInputs(
  level: PlannerLevel,
  steps: Steps,
  rel: Rel,
  inputs: readonly Path[],
  cheapest: Path,
): Path[] {
  const { distinct, sortOrder } = steps;
  const inOrder = inputs.filter(({ ordering }) => satisfies(ordering, ownOrder(level, steps)));
  if (cheapest.workers > 0) return inOrder;
  const longer = sortOrder.length > distinct.ordering.length ? sortOrder : distinct.ordering;
  return [...inOrder, satisfies(cheapest.ordering, longer) ? cheapest : fullySorted(level, rel, cheapest, longer)];
}

/** For DISTINCT ON, ORDER BY decides which row of each group stays. */
function ownOrder({ query }: PlannerLevel, { distinct, sortOrder }: Steps): Ordering {
  return query.isDistinctOn && sortOrder.length > distinct.ordering.length ? sortOrder : distinct.ordering;
}

/** The query's own order of keys, and one that starts as the input is already sorted. */
function ordersFor(level: PlannerLevel, steps: Steps, given: Ordering): Ordering[] {
  const { profile, settings } = level;
  const own = ownOrder(level, steps);
  const mayReorder = profile.reordersDistinctKeys && settings.enable_distinct_reordering;
  const usable = mayReorder ? leadingAmong(given, steps.distinct.ordering) : 0;
  if (usable === 0 || (usable < own.length && !settings.enable_incremental_sort)) return [own];
  const adapted = extendOrdering(given.slice(0, usable), own);
  return sameOrdering(adapted, own) ? [own] : [own, adapted];
}

function byHashing(level: PlannerLevel, { distinct: { keys } }: Steps, rel: Rel, input: Path, groups: number): Path[] {
  const step = {
    strategy: 'hashed',
    split: 'simple',
    keys,
    having: [],
    groups,
    work: NO_AGGREGATES,
    output: input.output,
  } as const;
  return areHashable(keys) ? [aggregated(level, rel, input, step)] : [];
}
