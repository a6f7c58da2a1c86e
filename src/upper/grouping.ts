// In PostgreSQL: create_grouping_paths, in planner.c.
import type { PlannerLevel } from '../paths/level.js';
import { addPath } from '../paths/pareto.js';
import type { Path } from '../paths/path.js';
import type { Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { appended } from '../paths/scans/append.js';
import { invalidSql } from '../support/errors.js';
import { addGroupingPaths } from './grouping-paths.js';
import { GroupingSetPaths } from './grouping-sets.js';
import type { Steps } from './steps.js';
import { singleRow, upperRel } from './upper-rel.js';

/** GROUP BY, aggregates and HAVING. `shortcut` gives a path that needs no input, if there is one. */
export function planGrouping(
  level: PlannerLevel,
  steps: Steps,
  input: Rel,
  output: Projection,
  shortcut: (rel: Rel) => Path | null,
): Rel {
  const { query } = level;
  const { aggregates, groupingSets } = steps;
  const rel = upperRel(level, input, output, query.having);
  const direct = shortcut(rel);
  if (direct) addPath(rel, direct);

  if (!query.hasAggregates && query.groupBy.length === 0) {
    // Nothing is asked of the rows, so they need not even be read.
    const rows = (query.groupingSets ?? [[]]).map(() => singleRow(level, rel, query.having));
    addPath(rel, rows.length === 1 ? rows[0] : appended(level, rel, rows));
  } else if (groupingSets) {
    new GroupingSetPaths(level, rel, input, groupingSets, aggregates.work(level, 'simple')).offer(
      !aggregates.needSortedInput,
    );
  } else {
    addGroupingPaths(level, { ...steps, having: query.having }, rel, input);
  }
  if (rel.paths.length === 0)
    throw invalidSql('could not implement GROUP BY: some of its types can only be hashed, and others only sorted');
  rel.settle();
  return rel;
}
