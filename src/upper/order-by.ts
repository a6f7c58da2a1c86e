import { gatherMerged, gatheredRows } from '../paths/gather.js';
import type { PlannerLevel } from '../paths/level.js';
import { satisfies } from '../paths/ordering.js';
import { addPath } from '../paths/pareto.js';
import type { Ordering, Path } from '../paths/path.js';
import type { Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { projected, sameOutput, sortedIfPromising } from '../paths/steps.js';
import { upperRel } from './upper-rel.js';

/** `limit` is the most rows that will be fetched from the sort, or -1. */
export function planOrderBy(
  level: PlannerLevel,
  ordering: Ordering,
  input: Rel,
  output: Projection,
  limit: number,
): Rel {
  const rel = upperRel(level, input, output);
  const offer = (path: Path): void =>
    addPath(rel, sameOutput(path.output, output) ? path : projected(level, rel, path, output));
  for (const path of input.paths) {
    const inOrder = sortedIfPromising(level, rel, path, input.cheapest, ordering, limit);
    if (inOrder) offer(inOrder);
  }
  // Partial paths that are in order already were gathered as such further down.
  for (const path of rel.parallelSafe ? input.partialPaths : []) {
    const inOrder = satisfies(path.ordering, ordering)
      ? null
      : sortedIfPromising(level, rel, path, input.partialPaths[0], ordering, limit);
    if (inOrder) offer(gatherMerged(level, rel, inOrder, gatheredRows(level, inOrder), ordering, inOrder.output));
  }
  return rel;
}
