// In PostgreSQL: create_ordered_paths, in planner.c.
import { gatheredRows, gatherMerged, sortsForGatherMerge } from '../paths/gather.js';
import type { PlannerLevel } from '../paths/level.js';
import { addPath } from '../paths/pareto.js';
import type { Ordering, Path } from '../paths/path.js';
import type { Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { projectedEarly, promisingSorts, sameOutput } from '../paths/steps.js';
import { upperRel } from './upper-rel.js';

/** `limit` is the most rows that will be fetched from the sort, or -1. */
export function planOrderBy(
  level: PlannerLevel,
  ordering: Ordering,
  input: Rel,
  output: Projection,
  limit: number,
): Rel {
  const rel = upperRel(
    level,
    input,
    output,
    level.query.targets.map(({ expr }) => expr),
  );
  const isReady = (path: Path): boolean =>
    sameOutput(path.output, output) && (level.profile.keepsWidthOfEmptySorts || !input.isEmpty);
  const offer = (path: Path): void => addPath(rel, isReady(path) ? path : projectedEarly(level, rel, path, output));
  for (const path of input.paths) promisingSorts(level, rel, path, input.cheapest, ordering, limit).forEach(offer);
  // Partial paths that are in order already were gathered as such further down.
  for (const inOrder of rel.parallelSafe ? sortsForGatherMerge(level, rel, input, ordering, limit) : [])
    offer(gatherMerged(level, rel, inOrder, gatheredRows(level, inOrder), ordering, inOrder.output));
  return rel;
}
