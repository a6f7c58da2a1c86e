// Nodes that scans, joins and upper planning all put on top of a path.
// In PostgreSQL: create_sort_path and create_projection_path, in pathnode.c.
import { disabledCount } from '../cost/costing.js';
import type { Cost } from '../cost/model.js';
import { incrementalSortCost, sortCost } from '../cost/sort.js';
import { estimateGroups } from '../estimate/groups.js';
import { columnsOf } from '../query/traverse.js';
import type { PlannerLevel } from './level.js';
import { commonPrefix } from './ordering.js';
import { inputOf, isEmptyPath, makePath, type Ordering, type Path, type PathKind, stackPath } from './path.js';
import { exprsOf, type Projection } from './projection.js';
import type { Rel } from './rel.js';
import { sameValue } from './row-values.js';

const DEFAULT_GROUPS = 200;

export function incrementalSortCostOf(level: PlannerLevel, input: Path, presorted: Ordering, limit = -1): Cost {
  const rows = Math.max(input.rows, 2);
  const keys = presorted.map(({ values }) => values.members[0].expr);
  // The columns of a set operation belong to no relation that has statistics.
  const isKnown = columnsOf(keys).every(({ rel }) => level.relation(rel) !== undefined);
  const groups = isKnown ? estimateGroups(level, keys, rows) : Math.min(rows, DEFAULT_GROUPS);
  return incrementalSortCost(level, input, groups, limit);
}

export function fullySorted(level: PlannerLevel, rel: Rel, input: Path, ordering: Ordering, limit = -1): Path {
  const { startup, total } = sortCost(level, input, limit);
  return stackPath('sort', rel, null, input, {
    startup,
    total,
    ordering,
    ownDisabled: disabledCount(level, level.settings.enable_sort),
  });
}

/** The input in the given order, with as little sorting as that takes. */
export function sorted(level: PlannerLevel, rel: Rel, input: Path, ordering: Ordering, limit = -1): Path {
  const presorted = commonPrefix(input.ordering, ordering);
  if (presorted === ordering.length) return input;
  if (presorted === 0 || !level.settings.enable_incremental_sort)
    return fullySorted(level, rel, input, ordering, limit);
  const cost = incrementalSortCostOf(level, input, ordering.slice(0, presorted), limit);
  return stackPath('incremental-sort', rel, { presorted }, input, { ...cost, rows: Math.max(input.rows, 2), ordering });
}

/**
 * The ways to sort a path that are worth offering. Only the cheapest path is worth a full sort, and not even that if it
 * is partly sorted already and the planner `prefersIncremental` sorts.
 */
export function promisingSorts(
  level: PlannerLevel,
  rel: Rel,
  input: Path,
  cheapest: Path,
  ordering: Ordering,
  limit = -1,
  prefersIncremental = level.profile.prefersIncrementalSorts,
): Path[] {
  const presorted = commonPrefix(input.ordering, ordering);
  if (presorted === ordering.length) return [input];
  const hasHeadStart = presorted > 0 && level.settings.enable_incremental_sort;
  const sortsFully = input === cheapest && !(hasHeadStart && prefersIncremental);
  const paths = sortsFully ? [fullySorted(level, rel, input, ordering, limit)] : [];
  if (hasHeadStart) paths.push(sorted(level, rel, input, ordering, limit));
  return paths;
}

const HANDS_ON_INPUT: ReadonlySet<PathKind> = new Set([
  'materialize',
  'memoize',
  'sort',
  'incremental-sort',
  'unique',
  'uniquify',
  'set-op',
  'lock-rows',
  'limit',
  'modify',
  'append',
  'merge-append',
  'recursive-union',
  'project-set',
]);

/** Whether the node can compute other expressions than its input gives it. */
export function canProject(path: Path): boolean {
  return !HANDS_ON_INPUT.has(path.kind) || (path.kind === 'append' && isEmptyPath(path));
}

export function sameOutput(a: Projection, b: Projection): boolean {
  return a.values.length === b.values.length && a.values.every(({ expr }, i) => sameValue(expr, b.values[i].expr));
}

/** The path with another output, computed by its top node if that can and else by a Result. */
export function projected(level: PlannerLevel, rel: Rel, path: Path, output: Projection): Path {
  const input = path.kind === 'projection' ? inputOf(path) : path;
  const isMerged = canProject(input) || sameOutput(input.output, output);
  const startup = output.cost.startup - (isMerged ? input.output.cost.startup : 0);
  const perRow = isMerged
    ? output.cost.perRow - input.output.cost.perRow
    : level.settings.cpu_tuple_cost + output.cost.perRow;
  return stackPath('projection', rel, null, input, {
    startup: input.startup + startup,
    total: input.total + startup + perRow * input.rows,
    output,
    parallelSafe: rel.parallelSafe && level.areParallelSafe(exprsOf(output)),
  });
}

/** Like `projected`, but the workers below a Gather compute what they can. The estimates do not credit them with it. */
export function projectedEarly(level: PlannerLevel, rel: Rel, path: Path, output: Projection): Path {
  const result = projected(level, rel, path, output);
  if ((path.kind !== 'gather' && path.kind !== 'gather-merge') || !level.areParallelSafe(exprsOf(output)))
    return result;
  const partial = inputOf(path);
  const input = projected(level, partial.rel, partial, output);
  return makePath(path.kind, rel, path.detail, { ...result, input }) as Path;
}
