// Neumann and Radke's linearized DP: line the items up well, then find the best bushy tree over that line.
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import { Relids } from '../../support/relids.js';
import { RelidsMap } from '../../support/relids-map.js';
import type { Hypergraph } from '../dphyp/hypergraph.js';
import { linearOrders } from './ikkbz.js';
import type { LinearOrder, WeightedTree } from './ikkbz.js';

/** Orders of the graph's items, the most promising first. None starts on the nullable side of an outer join. */
export function promisingOrders(builder: JoinBuilder, graph: Hypergraph): LinearOrder[] {
  const { items } = graph;
  const { specialJoins } = builder.level.graph;
  const mayLead = ({ relids }: Rel): boolean =>
    !specialJoins.some(({ minLeft, minRight }) => minRight.overlaps(relids) && !minLeft.overlaps(relids));
  const roots = [...items.keys()].filter((i) => mayLead(items[i]));
  const orders = linearOrders(spanningTree(builder, graph), roots);
  return orders
    .filter((order) => order.items.length === items.length && order.work >= 0)
    .sort((a, b) => a.work - b.work);
}

/** Of the edges in a cycle, the least selective is left out. A hyperedge hangs its far side on any item of the near one. */
function spanningTree(builder: JoinBuilder, graph: Hypergraph): WeightedTree {
  const { items } = graph;
  const weigh = (from: number, to: number): { from: number; to: number; selectivity: number } => {
    const rows = builder.estimateJoin(items[from], items[to]);
    return {
      from,
      to,
      selectivity:
        rows === null ? 1 / Math.max(items[to].rows, 1) : rows / Math.max(items[from].rows * items[to].rows, 1),
    };
  };
  const simple = graph.adjacent.flatMap((adjacent, from) =>
    adjacent.members().flatMap((to) => (to > from ? weigh(from, to) : [])),
  );
  const wide = graph.hyperedges.map(({ from, to }) => weigh(from.members().at(-1) as number, to.next(-1)));

  const edges = items.map((): { to: number; selectivity: number }[] => []);
  const leaders = [...items.keys()];
  const leaderOf = (item: number): number =>
    leaders[item] === item ? item : (leaders[item] = leaderOf(leaders[item]));
  for (const { from, to, selectivity } of [...simple.sort((a, b) => a.selectivity - b.selectivity), ...wide]) {
    if (leaderOf(from) === leaderOf(to)) continue;
    leaders[leaderOf(from)] = leaderOf(to);
    edges[from].push({ to, selectivity });
    edges[to].push({ to: from, selectivity });
  }
  return { rows: items.map(({ rows }) => rows), edges };
}

/** Two neighbouring stretches of the order: `start` up to `middle`, and `middle` up to `end`. */
interface Split {
  readonly start: number;
  readonly middle: number;
  readonly end: number;
}

/** The ways to form each connected stretch from two shorter ones, shorter stretches first. */
function connectedSplits(graph: Hypergraph, order: readonly number[]): Split[] {
  const stretches = order.map((item) => [{ set: Relids.of(item), adjacent: graph.adjacent[item], end: 0 }]);
  const endingAt: Map<number, Relids>[] = Array.from({ length: order.length + 1 }, () => new Map());
  order.forEach((item, start) => {
    stretches[start][0].end = start + 1;
    endingAt[start + 1].set(start, Relids.of(item));
  });
  const splits: Split[] = [];
  for (let length = 2; length <= order.length; length++) {
    for (let start = 0, end = length; end <= order.length; start++, end++) {
      let whole = null;
      for (const { set, adjacent, end: middle } of stretches[start]) {
        const rest = endingAt[end].get(middle);
        if (rest === undefined || !graph.connects(set, adjacent, rest)) continue;
        splits.push({ start, middle, end });
        whole ??= { set: set.union(rest), adjacent: adjacent.union(graph.adjacentTo(rest)), end };
      }
      if (whole === null) continue;
      stretches[start].push(whole);
      endingAt[end].set(start, whole.set);
    }
  }
  return splits;
}

/** The splits that some way of forming the whole order uses, if the shorter side of each may have `widest` items. */
function usefulSplits(splits: readonly Split[], size: number, widest: number): Split[] {
  const needed = new Uint8Array((size + 1) * (size + 1));
  needed[size] = 1;
  const useful = splits.toReversed().filter(({ start, middle, end }) => {
    if (needed[start * (size + 1) + end] === 0 || Math.min(middle - start, end - middle) > widest) return false;
    needed[start * (size + 1) + middle] = needed[middle * (size + 1) + end] = 1;
    return true;
  });
  return useful.reverse();
}

/** The best join in which every subtree is a stretch of `order`, within about `budget` pairs. Null if there is none. */
export function joinAlong(
  builder: JoinBuilder,
  graph: Hypergraph,
  order: readonly number[],
  budget: number,
): Rel | null {
  const size = order.length;
  const all = connectedSplits(graph, order);
  let splits = usefulSplits(all, size, size);
  for (let widest = size >> 2; splits.length > budget && widest >= 1; widest >>= 1)
    splits = usefulSplits(all, size, widest);

  const memo = new RelidsMap<Rel>();
  const rels = new Map(order.map((item, i) => [i * (size + 1) + i + 1, graph.items[item]]));
  const stretch = (start: number, end: number): Rel | undefined => {
    const rel = rels.get(start * (size + 1) + end);
    if (rel && !rel.isSettled) builder.finish(rel);
    return rel;
  };
  for (const { start, middle, end } of splits) {
    const [a, b] = [stretch(start, middle), stretch(middle, end)];
    const rel = a && b && builder.join(a, b, memo);
    if (rel) rels.set(start * (size + 1) + end, rel);
  }
  return stretch(0, size) ?? null;
}
