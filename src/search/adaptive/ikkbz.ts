// Ibaraki and Kameda's, and Krishnamurthy, Boral and Zaniolo's, algorithm: on a tree of joins, the left-deep order with
// the least sum of intermediate rows is found by sorting. It serves here only to line the items up for a real search.

/** A join tree with a row estimate for each item, and for each edge the share of row pairs that pass it. */
export interface WeightedTree {
  readonly rows: readonly number[];
  readonly edges: readonly (readonly { readonly to: number; readonly selectivity: number }[])[];
}

/** Items that stay together in the order. */
interface Run {
  readonly items: readonly number[];
  /** The rows that come out, and the rows that are handled on the way, for each row that goes in. */
  readonly growth: number;
  readonly work: number;
}

/** Runs that shrink their input most for their work go first. */
function rank({ growth, work }: Run): number {
  return (growth - 1) / work;
}

function concatenate(a: Run, b: Run): Run {
  return { items: [...a.items, ...b.items], growth: a.growth * b.growth, work: a.work + a.growth * b.work };
}

export interface LinearOrder {
  readonly items: readonly number[];
  readonly work: number;
}

/** The best order for each of the given first items. */
export function linearOrders({ rows, edges }: WeightedTree, roots: readonly number[]): LinearOrder[] {
  // What lies behind an edge is the same from every root on this side of it.
  const known = new Map<number, readonly Run[]>();
  const runsBelow = (item: number, parent: number): Run[] =>
    edges[item]
      .flatMap(({ to, selectivity }) => (to === parent ? [] : runsBehind(item, to, selectivity)))
      .sort((a, b) => rank(a) - rank(b));

  function runsBehind(parent: number, item: number, selectivity: number): readonly Run[] {
    const key = parent * rows.length + item;
    let runs = known.get(key);
    if (runs) return runs;
    const below = runsBelow(item, parent);
    const growth = selectivity * rows[item];
    // A join reads each row that goes in, and writes each that comes out.
    let head: Run = { items: [item], growth, work: 1 + growth };
    // An item must precede those below it, so any of them that would rather go first is tied to it.
    let tied = 0;
    while (tied < below.length && rank(below[tied]) < rank(head)) head = concatenate(head, below[tied++]);
    runs = [head, ...below.slice(tied)];
    known.set(key, runs);
    return runs;
  }

  return roots.map((root) =>
    runsBelow(root, -1).reduce(concatenate, { items: [root], growth: rows[root], work: rows[root] }),
  );
}
