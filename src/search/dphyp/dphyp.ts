import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import { Relids } from '../../support/relids.js';
import { RelidsMap } from '../../support/relids-map.js';
import { searchDp } from '../dp.js';
import type { Trace } from '../search.js';
import { searchSteadily } from '../steady-search.js';
import { forEachConnectedPair } from './connected-pairs.js';
import { Hypergraph } from './hypergraph.js';
import type { ItemSet } from './hypergraph.js';

const SETS_BETWEEN_CHECKS = 1024;

/** The best join of the graph's items, or null if none of the orders that its edges allow is legal. */
export function joinExactly(builder: JoinBuilder, graph: Hypergraph): Rel | null {
  const memo = new RelidsMap<Rel>();
  const byItems = new RelidsMap<Rel>();
  graph.items.forEach((item, i) => byItems.set(Relids.of(i), item));
  // All pairs that form a set come before its first use.
  const finished = (set: ItemSet): Rel => {
    const rel = byItems.get(set) as Rel;
    if (!rel.isSettled) builder.finish(rel);
    return rel;
  };
  let sets = 0;
  forEachConnectedPair(graph, {
    isFormed: (set) => byItems.get(set) !== undefined,
    mayGoOn: () => {
      if (++sets % SETS_BETWEEN_CHECKS === 0) builder.checkLimits(memo.size);
      return true;
    },
    visit: (a, b) => {
      const known = memo.size;
      const rel = builder.join(finished(a), finished(b), memo);
      if (rel !== null && memo.size > known) byItems.set(a.union(b), rel);
    },
  });
  const all = Relids.from(graph.items.keys());
  return byItems.get(all) === undefined ? null : finished(all);
}

/** Exhaustive like `dp`, but it looks only at the pairs that the join graph connects. */
export function searchDphyp(builder: JoinBuilder, trace: Trace): Rel {
  const graph = new Hypergraph(builder.level, builder.items);
  return searchSteadily(builder, trace, () => {
    const before = builder.pairsTried;
    const rel = joinExactly(builder, graph);
    trace?.(
      rel
        ? `${builder.pairsTried - before} connected pairs`
        : 'the only legal orders need a Cartesian product: searching by level',
    );
    return rel ?? searchDp(builder, trace);
  });
}
