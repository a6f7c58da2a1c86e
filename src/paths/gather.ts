// In PostgreSQL: generate_useful_gather_paths, in allpaths.c.
import { disabledCount } from '../cost/costing.js';
import { gatherCost, gatherMergeCost, parallelDivisor } from '../cost/parallel.js';
import type { EquivalenceClass } from '../jointree/equivalence-class.js';
import { Method } from '../query/hints.js';
import { returnsSet } from '../query/properties.js';
import { clampRows } from '../support/arithmetic.js';
import type { PlannerLevel } from './level.js';
import { satisfies } from './ordering.js';
import { addPath } from './pareto.js';
import { UNORDERED, stackPath } from './path.js';
import type { Ordering, Path } from './path.js';
import { exprsOf } from './projection.js';
import type { Projection } from './projection.js';
import type { Rel } from './rel.js';
import { isComputableFrom } from './row-values.js';
import { promisingSorts } from './steps.js';

/** The rows of all workers together. */
export function gatheredRows({ profile, settings }: PlannerLevel, { rows, workers }: Path): number {
  return profile.countsLeaderAmongWorkers ? clampRows(rows * parallelDivisor(settings, workers)) : rows * workers;
}

export function gathered(level: PlannerLevel, rel: Rel, input: Path, rows: number): Path {
  const changes = { ...gatherCost(level.settings, input, rows), rows, output: rel.output, ordering: UNORDERED };
  return stackPath('gather', rel, { workers: input.workers }, input, {
    ...changes,
    workers: 0,
    parallelSafe: false,
    ownDisabled: disabledCount(level, rel.allows(Method.gather, input.workers)),
  });
}

export function gatherMerged(
  level: PlannerLevel,
  rel: Rel,
  input: Path,
  rows: number,
  ordering: Ordering,
  output: Projection,
): Path {
  const { workers } = input;
  const changes = { ...gatherMergeCost(level, input, rows, workers), rows, output, ordering };
  return stackPath('gather-merge', rel, { workers }, input, {
    ...changes,
    workers: 0,
    parallelSafe: false,
    ownDisabled: disabledCount(level, level.settings.enable_gathermerge && rel.allows(Method.gatherMerge, workers)),
  });
}

/**
 * Offers the relation's partial paths as whole ones. `countsWorkers` is for a relation whose rows depend on the number
 * of workers, as each produces its own groups.
 */
export function addGatherPaths(level: PlannerLevel, rel: Rel, countsWorkers = false, maySort = true): void {
  if (rel.partialPaths.length === 0) return;
  const [cheapest] = rel.partialPaths;
  const rowsOf = (path: Path): number => (countsWorkers ? gatheredRows(level, path) : rel.rows);
  const addMerged = (path: Path): void =>
    addPath(rel, gatherMerged(level, rel, path, rowsOf(path), path.ordering, rel.output));
  addPath(rel, gathered(level, rel, cheapest, rowsOf(cheapest)));
  for (const path of rel.partialPaths) if (path.ordering.length > 0) addMerged(path);
  if (!maySort) return;

  const { order } = level.goal;
  const unsortable = order.findIndex(({ values }) => !canSortInWorkers(level, rel, values));
  const useful = unsortable < 0 ? order : order.slice(0, unsortable);
  for (const path of rel.partialPaths) {
    if (!satisfies(path.ordering, useful)) promisingSorts(level, rel, path, cheapest, useful).forEach(addMerged);
  }
}

/** Sorts that put the partial paths of `input` in an order that they lack, for a Gather Merge above the joins. */
export function sortsForGatherMerge(level: PlannerLevel, rel: Rel, input: Rel, ordering: Ordering, limit = -1): Path[] {
  const { partialPaths } = input;
  const { prefersIncrementalSortsInWorkers } = level.profile;
  return partialPaths
    .filter((path) => !satisfies(path.ordering, ordering))
    .flatMap((path) =>
      promisingSorts(level, rel, path, partialPaths[0], ordering, limit, prefersIncrementalSortsInWorkers),
    );
}

function canSortInWorkers(level: PlannerLevel, rel: Rel, values: EquivalenceClass): boolean {
  if (values.volatileRef !== 0) return false;
  const available = exprsOf(rel.output);
  return values
    .membersFor(rel.relids)
    .some(
      ({ expr, relids, isConstant }) =>
        !isConstant &&
        (rel.relids.isEmpty || relids.isSubsetOf(rel.relids)) &&
        isComputableFrom(expr, available) &&
        !returnsSet(expr) &&
        level.context.isParallelSafe(expr),
    );
}
