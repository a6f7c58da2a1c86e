// A Materialize node on top of a finished plan (materialize_finished_plan), and the cursors that need one (execAmi.c).

import { materializeCost } from '../cost/caching.js';
import type { Costing } from '../cost/costing.js';
import { costOfInitPlans } from '../upper/init-plans.js';
import { type DraftNode, passing, withFields } from './draft.js';

/** The InitPlans move up to the new top node, and their cost with them. */
export function materialized({ settings, profile }: Costing, root: DraftNode): DraftNode {
  const { initPlans } = root;
  const moved = profile.runsInitPlansInWorkers ? costOfInitPlans(initPlans) : 0;
  const input = { ...root, startup: root.startup - moved, total: root.total - moved, initPlans: [] };
  const { startup, total } = materializeCost(settings, input);
  return withFields(passing(input, input), {
    kind: 'materialize',
    startup: startup + moved,
    total: total + moved,
    initPlans,
  });
}

export function canRunBackward(node: DraftNode): boolean {
  switch (node.kind) {
    case 'seq-scan':
    case 'tid-scan':
    case 'tid-range-scan':
    case 'function-scan':
    case 'values-scan':
    case 'cte-scan':
    case 'materialize':
    case 'sort':
      return true;
    case 'index-scan':
    case 'index-only-scan':
      return node.index.method === 'btree' || node.index.method === 'hash';
    case 'result':
    case 'append':
    case 'subquery-scan':
    case 'lock-rows':
    case 'limit':
      return node.children.length > 0 && node.children.every(canRunBackward);
    default:
      return false;
  }
}
