import { costOfClauses } from '../../cost/expression.js';
import type { BucketStats, ExprCost, JoinKey } from '../../jointree/clause.js';
import { UNSET } from '../../support/arithmetic.js';
import { withLast } from '../../support/lists.js';
import { emptyList } from '../../support/plain-loops.js';
import type { PlannerLevel } from '../level.js';

export const NO_KEYS: readonly JoinKey[] = emptyList();

/** Most joins have one key, and then no list need be made. */
export function withKey(keys: readonly JoinKey[], key: JoinKey): readonly JoinKey[] {
  return keys.length === 0 ? key.alone : withLast(keys, key);
}

/** The keys that a hash or merge join compares, with the estimates that depend on them alone. */
export class KeyList {
  /** Of comparing one pair of rows. */
  readonly comparison: ExprCost;
  /** Set by the first hash join that is costed in full. */
  bucket: BucketStats | null = null;
  /** See `JoinPair.pairsPassing`. NaN until it is asked for. */
  selectivity = UNSET;

  constructor(
    level: PlannerLevel,
    readonly keys: readonly JoinKey[],
  ) {
    this.comparison = costOfClauses(level, keys.length === 1 ? keys[0].clause.alone : keys.map(({ clause }) => clause));
  }
}
