import { costOfClause } from '../../cost/expression.js';
import type { ExprCost, JoinKey } from '../../jointree/clause.js';
import { withLast } from '../../support/lists.js';
import { emptyList } from '../../support/plain-loops.js';
import type { PlannerLevel } from '../level.js';

export const NO_KEYS: readonly JoinKey[] = emptyList();

/** Most joins have one key, and then no list need be made. */
export function withKey(keys: readonly JoinKey[], key: JoinKey): readonly JoinKey[] {
  return keys.length === 0 ? key.alone : withLast(keys, key);
}

export function costOfKeys(level: PlannerLevel, keys: readonly JoinKey[]): ExprCost {
  if (keys.length === 1) return costOfClause(level, keys[0].clause);
  let startup = 0;
  let perRow = 0;
  for (const { clause } of keys) {
    const cost = costOfClause(level, clause);
    startup += cost.startup;
    perRow += cost.perRow;
  }
  return { startup, perRow };
}
