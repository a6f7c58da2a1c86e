import type { JoinCost } from '../../cost/join.js';
import { emptyList, fractionList } from '../../support/plain-loops.js';
import { satisfies } from '../ordering.js';
import { BETTER, compareAmounts, compareOrderings, FUZZ, MIXED, ROUNDING, SAME, WORSE } from '../pareto.js';
import { type Ordering, type Path, UNORDERED } from '../path.js';
import type { Rel } from '../rel.js';
import type { FlatRel } from './relations.js';

/** A row of `FlatPaths`. */
export type FlatPath = number;

/** Ends each list. It costs more than any path. */
export const NO_PATH = 0;

/** The paths without parameters of one problem, as columns of numbers. Each relation's form a list, cheapest first. */
export class FlatPaths {
  /** By relation. The last two are set by `settle`. */
  readonly first: FlatPath[] = [];
  readonly cheapest: FlatPath[] = [];
  readonly fastest: FlatPath[] = [];

  readonly next: FlatPath[] = [];
  readonly startup = fractionList();
  readonly total = fractionList();
  readonly ordering = emptyList<Ordering>();
  readonly owner: FlatRel[] = [];
  /** For a join, its inputs and a `Recipe`. */
  readonly outer: FlatPath[] = [];
  readonly inner: FlatPath[] = [];
  readonly recipe: number[] = [];
  /** The items' own paths, which come first. */
  readonly originals = emptyList<Path | null>();

  private count = 0;
  /** The list of the rows whose paths have been displaced. */
  private free = NO_PATH;

  constructor(
    items: readonly Rel[],
    private readonly wantsFastStart: boolean,
  ) {
    this.add(-1, UNORDERED, NO_PATH);
    this.startup[NO_PATH] = this.total[NO_PATH] = Infinity;
    this.originals.push(null);
    items.forEach((rel, item) => this.addItem(rel, item));
  }

  /** Begins the list of a new relation. */
  open(rel: FlatRel): void {
    this.first[rel] = this.cheapest[rel] = this.fastest[rel] = NO_PATH;
  }

  /** The cheapest path that would do for one in this order, whatever that starts like. */
  rivalFor(rel: FlatRel, ordering: Ordering): FlatPath {
    let path = this.wantsFastStart ? NO_PATH : this.first[rel];
    if (ordering.length > 0)
      while (path !== NO_PATH && !satisfies(this.ordering[path], ordering)) path = this.next[path];
    return path;
  }

  /** The server's first test, of the lower bounds on an unordered path's costs. */
  mayKeep(rel: FlatRel, { startup, total }: JoinCost): boolean {
    for (let old = this.first[rel]; total > this.total[old] * FUZZ; old = this.next[old])
      if (!this.wantsFastStart || startup > this.startup[old] * FUZZ) return false;
    return true;
  }

  /** The Pareto filter. Returns the path, whose inputs and recipe are still to be set, or `NO_PATH` if it is beaten. */
  admit(rel: FlatRel, cost: JoinCost, ordering: Ordering): FlatPath {
    const { first, next } = this;
    let after = NO_PATH;
    for (let old = first[rel], before = NO_PATH; old !== NO_PATH;) {
      const following = next[old];
      const order = ordering === this.ordering[old] ? SAME : compareOrderings(ordering, this.ordering[old]);
      let verdict = order === MIXED ? MIXED : order | this.compareCosts(cost, old, false);
      if (verdict === SAME) verdict = this.compareCosts(cost, old, true) === BETTER ? BETTER : WORSE;
      if (verdict === WORSE) return NO_PATH;
      if (verdict === BETTER) {
        this.link(rel, before, following);
        next[old] = this.free;
        this.free = old;
      } else {
        if (cost.total >= this.total[old]) after = old;
        before = old;
      }
      old = following;
    }
    const path = this.add(rel, ordering, after === NO_PATH ? first[rel] : next[after]);
    this.startup[path] = cost.startup;
    this.total[path] = cost.total;
    this.link(rel, after, path);
    return path;
  }

  /** Picks out the best paths once all have been offered, and counts them all. */
  settle(rel: FlatRel): number {
    const { next } = this;
    let cheapest = this.first[rel];
    let fastest = cheapest;
    let count = 1;
    for (let path = next[cheapest]; path !== NO_PATH; path = next[path], count++) {
      if (this.isCheaper(path, cheapest)) cheapest = path;
      if (this.startsSooner(path, fastest)) fastest = path;
    }
    this.cheapest[rel] = cheapest;
    this.fastest[rel] = fastest;
    return count;
  }

  isCheaper(a: FlatPath, b: FlatPath): boolean {
    const { startup, total } = this;
    return total[a] < total[b] || (total[a] === total[b] && startup[a] < startup[b]);
  }

  startsSooner(a: FlatPath, b: FlatPath): boolean {
    const { startup, total } = this;
    return startup[a] < startup[b] || (startup[a] === startup[b] && total[a] < total[b]);
  }

  forgetJoins(): void {
    this.count = this.originals.length;
    this.free = NO_PATH;
  }

  private compareCosts(cost: JoinCost, old: FlatPath, isStrict: boolean): number {
    const fuzz = isStrict ? ROUNDING : FUZZ;
    const byTotal = compareAmounts(cost.total, this.total[old], fuzz);
    if (byTotal !== SAME && !this.wantsFastStart) return byTotal;
    return byTotal | compareAmounts(cost.startup, this.startup[old], fuzz);
  }

  /** Puts `path` after another, or at the head of the list. */
  private link(rel: FlatRel, after: FlatPath, path: FlatPath): void {
    if (after === NO_PATH) this.first[rel] = path;
    else this.next[after] = path;
  }

  private add(rel: FlatRel, ordering: Ordering, next: FlatPath): FlatPath {
    let path = this.free;
    if (path === NO_PATH) path = this.count++;
    else this.free = this.next[path];
    if (path === this.next.length) this.grow();
    this.next[path] = next;
    this.owner[path] = rel;
    this.ordering[path] = ordering;
    return path;
  }

  private grow(): void {
    this.next.push(NO_PATH);
    this.startup.push(0);
    this.total.push(0);
    this.ordering.push(UNORDERED);
    this.owner.push(0);
    this.outer.push(NO_PATH);
    this.inner.push(NO_PATH);
    this.recipe.push(0);
  }

  private addItem(rel: Rel, item: FlatRel): void {
    this.open(item);
    let last = NO_PATH;
    for (const original of rel.paths) {
      if (original.parameterization !== null) continue;
      const path = this.add(item, original.ordering, NO_PATH);
      this.startup[path] = original.startup;
      this.total[path] = original.total;
      this.originals.push(original);
      this.link(item, last, path);
      if (original === rel.cheapest) this.cheapest[item] = path;
      if (original === rel.fastestStart) this.fastest[item] = path;
      last = path;
    }
  }
}
