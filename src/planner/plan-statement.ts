// In PostgreSQL: standard_planner, in planner.c.
import { StatementGuide } from '../hints/guides/statement-guide.js';
import type { HintReport } from '../hints/report.js';
import type { PlannedCte } from '../paths/context.js';
import type { PlannerLevel } from '../paths/level.js';
import type { Path } from '../paths/path.js';
import { cheapestFor } from '../paths/rel.js';
import { PlanAssembly } from '../plan/assembly.js';
import type { PhysicalPlan } from '../plan/nodes.js';
import { queryParallelSafety } from '../query/properties.js';
import type { Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { type JoinOrder, joinOrderOf } from '../search/join-order.js';
import {
  type BoundedSearch,
  JoinSearcher,
  type Replay,
  type SearchOptions,
  type SearchReport,
} from '../search/join-searcher.js';
import { LazyMap, LazySet } from '../support/small-maps.js';
import { decisionsOf } from './decisions-of.js';
import { LevelPlanner } from './level-planner.js';

export { SEARCH_NAMES, type SearchName } from '../search/searches.js';
export type { SearchOptions, SearchReport };

export interface PlannedStatement {
  readonly plan: PhysicalPlan;
  readonly searches: readonly SearchReport[];
  /** The levels whose joins were searched, in that order. */
  readonly levels: readonly PlannerLevel[];
  /** What the plan was made from. */
  readonly path: Path;
  readonly ignoresCollapseLimits: boolean;
  /** The chosen order of each level that joins anything, the outermost first. */
  readonly joinOrders: readonly JoinOrder[];
  /** The path of each level that is in the plan, inner levels first. */
  readonly chosenPaths: readonly Path[];
  readonly hints: readonly HintReport[];
}

/**
 * Plans an analyzed statement. Each query level is rewritten (rewrite/), taken apart (jointree/), given paths for its
 * scans (paths/), its joins (search/) and what lies above them (upper/); the cheapest path becomes the plan (plan/).
 */
export function planStatement(
  query: Query,
  statement: Statement,
  options: BoundedSearch = {},
  replay: Replay | null = null,
): PlannedStatement {
  const { settings } = statement;

  const writes = query.modification !== null || query.ctes.some((cte) => cte.query.modification !== null);
  const isCursor = statement.use?.endsWith('cursor');
  // A cursor is planned for its first rows, and without workers, since it can be suspended.
  const wanted = isCursor && settings.cursor_tuple_fraction < 1 ? settings.cursor_tuple_fraction || 1e-10 : 0;
  const safety =
    writes || isCursor || settings.max_parallel_workers_per_gather === 0 ? 'unsafe' : queryParallelSafety(query);
  const searcher = new JoinSearcher(options, replay);
  const assembly = new PlanAssembly();
  // An order that is replayed takes the place of any hint.
  const sets = replay ? undefined : statement.guidance?.hints;
  const guide = sets ? new StatementGuide(sets) : null;
  const planning = {
    statement,
    guide,
    searcher,
    assembly,
    allowsParallel: safety !== 'unsafe',
    isAllParallelSafe: safety === 'safe',
    ctes: new LazyMap<number, PlannedCte>(),
    usedParams: new LazySet<number>(),
  };
  const { level, rel } = new LevelPlanner(planning, query).plan({ wanted });
  const path = cheapestFor(rel, wanted);
  const plan = assembly.finish(level, path, statement.use === 'scroll cursor');
  const hints = guide?.report(decisionsOf(plan, assembly.chosenPaths, statement)) ?? [];
  for (const { hint, reason } of hints) if (reason) statement.warn(`the hint ${hint} is not followed: ${reason}`);
  return {
    plan,
    path,
    chosenPaths: assembly.chosenPaths,
    hints,
    joinOrders: assembly.chosenPaths
      .map(joinOrderOf)
      .filter((order) => order !== null && typeof order !== 'number')
      .reverse(),
    searches: searcher.reports,
    levels: searcher.levels,
    ignoresCollapseLimits: searcher.ignoresCollapseLimits,
  };
}
