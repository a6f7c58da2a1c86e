// Moerkotte and Neumann's enumeration: each pair of connected sets that an edge joins comes up exactly once, and only
// after all the pairs that form either set.
import { Relids } from '../../support/relids.js';
import { RelidsMap } from '../../support/relids-map.js';
import type { Hypergraph, ItemSet } from './hypergraph.js';

export interface PairVisitor {
  /** Whether some pair has formed the set. Single items always count as formed. */
  isFormed(set: ItemSet): boolean;
  /** Called for each set that is looked at, formed or not. Returning false ends the enumeration. */
  mayGoOn(): boolean;
  visit(a: ItemSet, b: ItemSet): void;
}

/** Returns whether it came to the end. */
export function forEachConnectedPair(graph: Hypergraph, visitor: PairVisitor): boolean {
  const singles = graph.items.map((_, i) => Relids.of(i));
  const upTo: ItemSet[] = [];
  singles.forEach((single, i) => upTo.push(i === 0 ? single : upTo[i - 1].union(single)));

  /** Calls `found` with each formed set that extends `set` and avoids `excluded`, subsets before their supersets. */
  function grow(
    set: ItemSet,
    adjacent: ItemSet,
    excluded: ItemSet,
    found: (set: ItemSet, adjacent: ItemSet) => boolean,
  ): boolean {
    const neighbours = graph.neighbours(set, adjacent, excluded);
    if (neighbours.isEmpty) return true;
    const grown = [set];
    const grownAdjacent = [adjacent];
    for (let item = neighbours.next(-1); item >= 0; item = neighbours.next(item)) {
      for (let i = 0, count = grown.length; i < count; i++) {
        const larger = grown[i].union(singles[item]);
        const reach = grownAdjacent[i].union(graph.adjacent[item]);
        grown.push(larger);
        grownAdjacent.push(reach);
        if (!visitor.mayGoOn() || (visitor.isFormed(larger) && !found(larger, reach))) return false;
      }
    }
    const beyond = excluded.union(neighbours);
    for (let i = 1; i < grown.length; i++) if (!grow(grown[i], grownAdjacent[i], beyond, found)) return false;
    return true;
  }

  function pairUp(set: ItemSet, adjacent: ItemSet): boolean {
    const excluded = set.union(upTo[set.next(-1)]);
    const neighbours = graph.neighbours(set, adjacent, excluded);
    const offer = (partner: ItemSet): boolean => {
      if (graph.connects(set, adjacent, partner)) visitor.visit(set, partner);
      return true;
    };
    for (const item of neighbours.members().reverse()) {
      offer(singles[item]);
      if (
        !visitor.mayGoOn() ||
        !grow(singles[item], graph.adjacent[item], excluded.union(neighbours.intersect(upTo[item])), offer)
      )
        return false;
    }
    return true;
  }

  for (let item = graph.size - 1; item >= 0; item--) {
    if (!pairUp(singles[item], graph.adjacent[item]) || !grow(singles[item], graph.adjacent[item], upTo[item], pairUp))
      return false;
  }
  return true;
}

/** Whether an exact search of the graph would cost at most `limit` pairs. Finding out costs far less. */
export function hasFewPairs(graph: Hypergraph, limit: number): boolean {
  // No connected graph has fewer pairs than a chain, nor than the star around its busiest item.
  const degree = Math.max(...graph.adjacent.map(({ size }) => size));
  if ((graph.size ** 3 - graph.size) / 6 > limit || degree * 2 ** (degree - 1) > limit) return false;
  const formed = new RelidsMap<true>();
  let pairs = 0;
  let sets = 0;
  return forEachConnectedPair(graph, {
    isFormed: (set) => formed.get(set) === true,
    mayGoOn: () => pairs <= limit && ++sets <= 4 * limit,
    visit: (a, b) => {
      pairs++;
      formed.set(a.union(b), true);
    },
  });
}
