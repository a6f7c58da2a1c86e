// Sets that contain each other, such as (a, b, c), (a, b) and (), can all be computed in one pass over sorted rows.
// Covering the sets with the fewest such chains is a maximum bipartite matching (Dilworth's theorem).
// In PostgreSQL: extract_rollup_sets, in planner.c.
type RefSet = readonly number[];

const NONE = -1;

/** Hopcroft and Karp's algorithm. `subsets[u]` lists the sets that `u` may follow; returns the one that it does. */
function matchSubsets(subsets: readonly (readonly number[])[]): number[] {
  const follows = subsets.map(() => NONE);
  const followedBy = subsets.map(() => NONE);
  for (;;) {
    const depth = new Map(follows.flatMap((v, u): [number, number][] => (v === NONE ? [[u, 0]] : [])));
    for (const [u, d] of depth) {
      if (u === NONE || d >= (depth.get(NONE) ?? Infinity)) continue;
      for (const v of subsets[u]) if (!depth.has(followedBy[v])) depth.set(followedBy[v], d + 1);
    }
    if (!depth.has(NONE)) return follows;

    const augment = (u: number): boolean => {
      if (u === NONE) return true;
      const next = (depth.get(u) ?? NaN) + 1;
      const v = subsets[u].find(
        (candidate) => depth.get(followedBy[candidate]) === next && augment(followedBy[candidate]),
      );
      if (v === undefined) {
        depth.delete(u);
        return false;
      }
      follows[u] = v;
      followedBy[v] = u;
      return true;
    };
    for (const u of follows.keys()) if (follows[u] === NONE) augment(u);
  }
}

/** Splits grouping sets, given shortest first, into the fewest chains. Empty sets go to the first. */
export function splitIntoChains(sets: readonly RefSet[]): RefSet[][] {
  const contains = (a: RefSet, b: RefSet): boolean => b.every((ref) => a.includes(ref));
  const copies: RefSet[][] = [];
  for (const set of sets.filter(({ length }) => length > 0)) {
    const same = copies.find(([other]) => other.length === set.length && contains(other, set));
    if (same) same.push(set);
    else copies.push([set]);
  }
  const subsets = copies.map(([set]) =>
    copies.flatMap(([other], i) => (other.length < set.length && contains(set, other) ? i : [])),
  );
  const chains: RefSet[][] = [];
  const chainOf: RefSet[][] = [];
  matchSubsets(subsets).forEach((previous, i) => {
    chainOf[i] = previous === NONE ? [] : chainOf[previous];
    if (previous === NONE) chains.push(chainOf[i]);
    chainOf[i].push(...copies[i]);
  });
  const [first = [], ...rest] = chains;
  return [[...sets.filter(({ length }) => length === 0), ...first], ...rest];
}

/** The order of keys in which every set of a chain is a prefix. It follows `preferred` for as long as it can. */
export function orderChain(chain: readonly RefSet[], preferred: RefSet): number[] {
  const order: number[] = [];
  let follows = true;
  for (const set of chain) {
    const isNew = (ref: number): boolean => set.includes(ref) && !order.includes(ref);
    while (follows && order.length < Math.min(set.length, preferred.length)) {
      follows = isNew(preferred[order.length]);
      if (follows) order.push(preferred[order.length]);
    }
    order.push(...set.filter(isNew));
  }
  return order;
}

/** The most items that fit within `capacity`; among equally many, the later ones. */
export function packMost(weights: readonly number[], capacity: number): readonly number[] {
  const best: (readonly number[])[] = Array.from({ length: capacity + 1 }, () => []);
  weights.forEach((weight, item) => {
    for (let room = capacity; room >= weight; room--) {
      if (best[room].length <= best[room - weight].length + 1) best[room] = [...best[room - weight], item];
    }
  });
  return best[capacity];
}
