// In PostgreSQL: gimme_tree, in geqo_eval.c.
import type { Joiner } from '../../paths/join-builder.js';
import { insertAt, removeAt } from '../../support/lists.js';
import { emptyList } from '../../support/plain-loops.js';
import type { Random } from './random.js';

/** An order of the items to join, by position. It is advice: the tree that it yields may be bushy. */
export type Tour = readonly number[];

export function randomTour(length: number, random: Random): Tour {
  const tour = [0];
  for (let i = 1; i < length; i++) {
    const j = random.integer(0, i);
    tour.push(tour[j] ?? i);
    tour[j] = i;
  }
  return tour;
}

/** Gives the finished join of two finished relations, or null if it is illegal. */
export interface TreeJoiner<R> {
  joinOnce(a: R, b: R): R | null;
}

/** Groups of items that have been joined, the largest first. */
class Clumps<R> {
  readonly rels = emptyList<R>();
  readonly sizes: number[] = [];
  private readonly links: number[] = [];

  constructor(
    private readonly joiner: Joiner<R>,
    private readonly joins: TreeJoiner<R>,
    private readonly needsConnection: boolean,
  ) {}

  add(rel: R, size: number): void {
    const { rels, sizes, links, joiner, needsConnection } = this;
    const own = joiner.linksOf(rel);
    for (let i = 0; i < links.length; i++) {
      if (needsConnection && ((links[i] & own) === 0 || !joiner.areConnected(rels[i], rel))) continue;
      const joined = this.joins.joinOnce(rels[i], rel);
      if (joined === null) continue;
      const joinedSize = size + sizes[i];
      removeAt(rels, i);
      removeAt(sizes, i);
      removeAt(links, i);
      // The larger clump may now reach others.
      return this.add(joined, joinedSize);
    }
    let position = sizes.length;
    while (position > 0 && sizes[position - 1] < size) position--;
    insertAt(rels, position, rel);
    insertAt(sizes, position, size);
    insertAt(links, position, own);
  }
}

/**
 * Joins the items in the order of a tour. Each goes to the largest clump that it is connected with, or else starts its
 * own; clumps that are left at the end are joined in any legal way. Null if some cannot be.
 */
export function followTour<R>(joiner: Joiner<R>, joins: TreeJoiner<R>, tour: Tour): R | null {
  const connected = new Clumps(joiner, joins, true);
  for (const item of tour) connected.add(joiner.items[item], 1);
  if (connected.rels.length === 1) return connected.rels[0];
  const forced = new Clumps(joiner, joins, false);
  connected.rels.forEach((rel, i) => forced.add(rel, connected.sizes[i]));
  return forced.rels.length === 1 ? forced.rels[0] : null;
}
