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
export class InnerChoice {
  private made: LoopInner | null | undefined = undefined;

  constructor(
    /** The item that must be part of the outer input. */
    readonly source: number,
    readonly isCached: boolean,
    private readonly make: () => LoopInner | null,
  ) {}

  /** Null if there can be no such input. Most are never asked for. */
  get inner(): LoopInner | null {
    return this.made === undefined ? (this.made = this.make()) : this.made;
  }
}

/** An item as the inner input of joins by one list of keys. */
export class InnerItem {
  /** Set if an outer row matches at most one of its rows. */
  readonly firstMatch: FirstMatch | null;
  /** In the order in which they are offered. */
  readonly choices: InnerChoice[] = [];

  constructor(level: PlannerLevel, { links }: FlatRelations, rel: Rel, outer: Relids, clauses: readonly Clause[]) {
    const pair = standInPair(level, rel, outer, clauses);
    const { choices } = this;
    this.firstMatch = pair.firstMatch;
    const mayCache = mayMemoize(pair);
    for (const path of rel.candidates) {
      const source = path.parameterization === null ? NO_SOURCE : links.itemOf(path.needs.single);
      if (source === links.outside) continue;
      const plain = new InnerChoice(source, false, () => plainInner(pair, path, Relids.EMPTY));
      choices.push(plain);
      if (mayCache && source !== NO_SOURCE)
        choices.push(new InnerChoice(source, true, () => memoizedInner(pair, plain.inner as LoopInner)));
    }
    if (mayMaterialize(pair))
      choices.push(new InnerChoice(NO_SOURCE, false, () => materializedInner(pair, rel.cheapest)));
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
