// What depends on an item's indexes is worked out by the ordinary planner, once for each list of keys.
import type { FirstMatch } from '../../cost/join.js';
import type { Clause } from '../../jointree/clause.js';
import { plainJoin } from '../../jointree/special-join.js';
import { Relids } from '../../support/relids.js';
import { JoinConditions } from '../joins/join-condition.js';
import { JoinPair } from '../joins/join-pair.js';
import { type LoopInner, materializedInner, mayMaterialize, memoizedInner, plainInner } from '../joins/loop-inner.js';
import { mayMemoize } from '../joins/memoize.js';
import type { PlannerLevel } from '../level.js';
import type { Rel } from '../rel.js';
import type { FlatKey } from './keys.js';
import type { FlatRelations } from './relations.js';

/** For `InnerChoice.source`. */
export const NO_SOURCE = -1;

/** An inner input for nested loops. */
export interface InnerChoice {
  /** The item that must be part of the outer input. */
  readonly source: number;
  readonly isCached: boolean;
  /** Undefined until it is asked for, null if there can be no such input. */
  inner: LoopInner | null | undefined;
  readonly make: () => LoopInner | null;
}

/** An item as the inner input of joins by one list of keys. */
export class InnerItem {
  /** Set if an outer row matches at most one of its rows. */
  readonly firstMatch: FirstMatch | null;
  /** In the order in which they are offered. */
  readonly choices: InnerChoice[] = [];

  constructor(level: PlannerLevel, { links }: FlatRelations, rel: Rel, outer: Relids, clauses: readonly Clause[]) {
    const pair = standInPair(level, rel, outer, clauses);
    const add = (source: number, isCached: boolean, make: InnerChoice['make']): InnerChoice => {
      const choice = { source, isCached, inner: undefined, make };
      this.choices.push(choice);
      return choice;
    };
    this.firstMatch = pair.firstMatch;
    const mayCache = mayMemoize(pair);
    for (const path of rel.candidates) {
      const source = path.parameterization === null ? NO_SOURCE : links.itemOf(path.needs.single);
      if (source === links.outside) continue;
      const plain = add(source, false, () => plainInner(pair, path, Relids.EMPTY));
      if (mayCache && source !== NO_SOURCE) add(source, true, () => memoizedInner(pair, plain.inner as LoopInner));
    }
    if (mayMaterialize(pair)) add(NO_SOURCE, false, () => materializedInner(pair, rel.cheapest));
  }
}

/** Stands for all joins to `inner` by these clauses: it has many outer rows, and any source of parameters. */
function standInPair(level: PlannerLevel, inner: Rel, relids: Relids, clauses: readonly Clause[]): JoinPair {
  const outer = level.newRel(relids);
  outer.rows = Infinity;
  outer.cheapest = inner.cheapest;
  const condition = new JoinConditions().between(level, outer, inner, clauses, null);
  const joined = level.newRel(level.graph.baseRels);
  return new JoinPair(level, joined, outer, inner, 'inner', plainJoin(relids, inner.relids), condition, Relids.EMPTY);
}

/** A node of the tree that has a level for each key of a list. */
export class InnerItems {
  item: InnerItem | null = null;
  private longer: Map<FlatKey, InnerItems> | null = null;

  then(key: FlatKey): InnerItems {
    const longer = (this.longer ??= new Map<FlatKey, InnerItems>());
    let node = longer.get(key);
    if (node === undefined) longer.set(key, (node = new InnerItems()));
    return node;
  }
}
