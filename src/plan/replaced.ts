import type { PlannerLevel } from '../paths/level.js';
import type { Rel } from '../paths/rel.js';
import type { Replaced } from './nodes.js';

/** What a Result stands in for when it is all that the plan has of `rel`. */
export function replacedBy({ query }: PlannerLevel, { scan, relids }: Rel): Replaced {
  const isAboveJoins = relids.isEmpty || query.setOperation !== null;
  return { step: scan ? 'Scan' : isAboveJoins ? 'Aggregate' : 'Join', relids };
}
