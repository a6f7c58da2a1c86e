import type { PlannerLevel } from '../../paths/level.js';
import type { Rel } from '../../paths/rel.js';
import { Relids } from '../../support/relids.js';

/** Some of a join problem's items, by position. */
export type ItemSet = Relids;

/** Joins any superset of `from` with any superset of `to`. */
interface Hyperedge {
  readonly from: ItemSet;
  readonly to: ItemSet;
}

/**
 * Which items there is a reason to join. A condition is an edge; an outer, semi or anti join is an edge between its two
 * minimum sides, so neither is joined before it is whole. The graph may allow more than is legal, as the join builder
 * has the last word, and it gets Cartesian edges wherever a set that must be formed would fall apart.
 */
export class Hypergraph {
  readonly size: number;
  /** For each item, those that a simple edge leads to. */
  readonly adjacent: ItemSet[];
  readonly hyperedges: Hyperedge[] = [];
  private readonly itemOf = new Map<number, number>();

  constructor(
    { graph }: PlannerLevel,
    readonly items: readonly Rel[],
  ) {
    this.size = items.length;
    this.adjacent = items.map(() => Relids.EMPTY);
    items.forEach(({ baseRelids }, i) => baseRelids.members().forEach((id) => this.itemOf.set(id, i)));
    const classes = items.reduce((all, item) => all.union(item.classes), Relids.EMPTY);
    for (const id of classes.members()) this.linkAll(this.itemsIn(graph.equivalences.byId[id].relids));
    items.forEach(({ joinClauses, directLateral }, i) => {
      for (const { isFilter, required } of joinClauses) if (isFilter) this.linkAll(this.itemsIn(required));
      this.link(Relids.of(i), this.itemsIn(directLateral).without(i));
    });
    for (const { minLeft, minRight } of graph.specialJoins) {
      const [left, right] = [this.itemsIn(minLeft), this.itemsIn(minRight)];
      this.holdTogether(left);
      this.holdTogether(right);
      if (!left.isEmpty && !right.isEmpty && !left.overlaps(right)) this.addEdge(left, right);
    }
    for (const { computedAt } of graph.placeholders.all) this.holdTogether(this.itemsIn(computedAt));
    this.holdTogether(Relids.from(items.keys()));
  }

  /** The items outside `excluded` by which `set` can grow; a hyperedge is represented by its first item. */
  neighbours(set: ItemSet, adjacent: ItemSet, excluded: ItemSet): ItemSet {
    let found = adjacent.minus(excluded);
    for (const { from, to } of this.hyperedges) {
      if (from.isSubsetOf(set) && !to.overlaps(excluded) && !to.overlaps(found)) found = found.with(to.next(-1));
    }
    return found;
  }

  /** `adjacent` is all that simple edges lead to from `a`. */
  connects(a: ItemSet, adjacent: ItemSet, b: ItemSet): boolean {
    return adjacent.overlaps(b) || this.hyperedges.some(({ from, to }) => from.isSubsetOf(a) && to.isSubsetOf(b));
  }

  adjacentTo(set: ItemSet): ItemSet {
    let all = Relids.EMPTY;
    for (let i = set.next(-1); i >= 0; i = set.next(i)) all = all.union(this.adjacent[i]);
    return all;
  }

  private itemsIn(relids: Relids): ItemSet {
    return Relids.from(relids.members().flatMap((id) => this.itemOf.get(id) ?? []));
  }

  private link(a: ItemSet, b: ItemSet): void {
    for (const i of a.members()) this.adjacent[i] = this.adjacent[i].union(b).without(i);
    for (const i of b.members()) this.adjacent[i] = this.adjacent[i].union(a).without(i);
  }

  private linkAll(set: ItemSet): void {
    if (set.size > 1) this.link(set, set);
  }

  private addEdge(a: ItemSet, b: ItemSet): void {
    if (a.size === 1 && b.size === 1) this.link(a, b);
    else this.hyperedges.push({ from: a, to: b }, { from: b, to: a });
  }

  /** A lone item may be multiplied in anywhere, as in PostgreSQL; larger parts meet only when whole. */
  private holdTogether(set: ItemSet): void {
    const parts = set.size > 1 ? this.partsOf(set) : [];
    for (const [i, part] of parts.length > 1 ? parts.entries() : []) {
      if (part.size === 1) this.link(part, set);
      else for (const other of parts.slice(0, i)) if (other.size > 1) this.addEdge(other, part);
    }
  }

  private partsOf(set: ItemSet): ItemSet[] {
    const parts: ItemSet[] = [];
    for (let rest = set; !rest.isEmpty; rest = rest.minus(parts[parts.length - 1])) {
      let part = Relids.of(rest.next(-1));
      for (let fresh = part; !fresh.isEmpty; part = part.union(fresh))
        fresh = this.adjacentTo(fresh).intersect(rest).minus(part);
      parts.push(part);
    }
    // A hyperedge joins two parts only if each of its ends lies within one.
    for (let i = 0; i < this.hyperedges.length; i++) {
      const { from, to } = this.hyperedges[i];
      const [a, b] = [from, to].map((end) => parts.findIndex((part) => end.isSubsetOf(part)));
      if (a < 0 || b < 0 || a === b) continue;
      parts[a] = parts[a].union(parts[b]);
      parts.splice(b, 1);
      i = -1;
    }
    return parts;
  }
}
