// Whitley's edge recombination: the child keeps as many of its parents' neighbourhoods as it can.
// In PostgreSQL: gimme_tour, in geqo_erx.c.
import type { Random } from './random.js';
import type { Tour } from './tour.js';

/** Two neighbours in each parent. */
const MAX_EDGES = 4;
const VISITED = -1;

/** For each stop of a tour, its unvisited neighbours in either parent. */
class EdgeTable {
  /** `MAX_EDGES` slots a stop. A neighbour that both parents give it is stored as its complement, `~neighbour`. */
  private readonly edges: number[];
  private readonly counts: number[];
  /** Whether the parents agree on none of a stop's neighbours. */
  private readonly isDisputed: readonly boolean[];

  constructor(mother: Tour, father: Tour) {
    const { length } = mother;
    this.edges = new Array<number>(length * MAX_EDGES).fill(0);
    this.counts = new Array<number>(length).fill(0);
    for (let i = 0; i < length; i++) {
      const next = (i + 1) % length;
      this.link(mother[i], mother[next]);
      this.link(mother[next], mother[i]);
      this.link(father[i], father[next]);
      this.link(father[next], father[i]);
    }
    this.isDisputed = this.counts.map((count) => count === MAX_EDGES);
  }

  /** Visits a stop, and picks the next: a shared edge, else the neighbour with fewest ways left to be reached, else any. */
  leave(stop: number, random: Random): number {
    const { edges, counts } = this;
    const first = stop * MAX_EDGES;
    const end = first + counts[stop];
    counts[stop] = VISITED;
    for (let slot = first; slot < end; slot++) {
      const neighbour = edges[slot] < 0 ? ~edges[slot] : edges[slot];
      edges[this.slotOf(neighbour, stop)] = edges[neighbour * MAX_EDGES + counts[neighbour] - 1];
      counts[neighbour]--;
    }
    if (first === end) return this.anyOpenStop(random);

    let fewest = MAX_EDGES;
    let ties = 0;
    for (let slot = first; slot < end; slot++) {
      if (edges[slot] < 0) return ~edges[slot];
      const count = counts[edges[slot]];
      if (count <= fewest) ties = count < fewest ? 1 : ties + 1;
      fewest = Math.min(fewest, count);
    }
    let skipped = random.integer(0, ties - 1);
    let slot = end - 1;
    while (counts[edges[slot]] !== fewest || skipped-- > 0) slot--;
    return edges[slot];
  }

  private anyOpenStop(random: Random): number {
    const { counts, isDisputed } = this;
    let [open, disputed] = [0, 0];
    for (let stop = 0; stop < counts.length; stop++) {
      if (counts[stop] === VISITED) continue;
      open++;
      if (isDisputed[stop]) disputed++;
    }
    let skipped = random.integer(0, (disputed || open) - 1);
    let stop = counts.length - 1;
    while (counts[stop] === VISITED || (disputed > 0 && !isDisputed[stop]) || skipped-- > 0) stop--;
    return stop;
  }

  /** The slot that holds the edge, or the first free one. */
  private slotOf(stop: number, neighbour: number): number {
    const end = stop * MAX_EDGES + this.counts[stop];
    let slot = stop * MAX_EDGES;
    while (slot < end && this.edges[slot] !== neighbour && this.edges[slot] !== ~neighbour) slot++;
    return slot;
  }

  private link(stop: number, neighbour: number): void {
    const slot = this.slotOf(stop, neighbour);
    const isNew = slot === stop * MAX_EDGES + this.counts[stop];
    this.edges[slot] = isNew ? neighbour : ~neighbour;
    if (isNew) this.counts[stop]++;
  }
}

export function recombineEdges(mother: Tour, father: Tour, random: Random): Tour {
  const table = new EdgeTable(mother, father);
  const child = [random.integer(0, mother.length - 1)];
  while (child.length < mother.length) child.push(table.leave(child[child.length - 1], random));
  return child;
}
