// debug_parallel_query = on runs every plan that it safely can in one worker (the end of PostgreSQL's standard_planner).

import type { PlannerLevel } from '../paths/level.js';
import type { Path } from '../paths/path.js';
import { costOfInitPlans } from '../upper/init-plans.js';
import { type DraftNode, passing, withFields } from './draft.js';

/** Under `regress` the Gather is there too, but EXPLAIN hides it. The leader runs the InitPlans. */
export function withForcedGather({ settings }: PlannerLevel, path: Path, root: DraftNode): DraftNode {
  if (settings.debug_parallel_query !== 'on' || !path.parallelSafe) return root;
  const { initPlans, startup, total, rows } = root;
  const moved = costOfInitPlans(initPlans);
  const input = { ...root, startup: startup - moved, total: total - moved, initPlans: [] };
  return withFields(passing(root, input), {
    kind: 'gather',
    startup: startup + settings.parallel_setup_cost,
    total: total + settings.parallel_setup_cost + settings.parallel_tuple_cost * rows,
    initPlans,
    workers: 1,
    singleCopy: true,
    keys: [],
  });
}
