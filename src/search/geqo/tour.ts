// In PostgreSQL: gimme_tree, in geqo_eval.c.
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import { insertAt, removeAt } from '../../support/lists.js';
import type { JoinCache } from '../join-cache.js';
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

/** Groups of items that have been joined so far, largest first. */
class Clumps {
  readonly rels: Rel[] = [];
  readonly sizes: number[] = [];

  constructor(
    private readonly builder: JoinBuilder,
    private readonly joins: JoinCache,
    private readonly needsConnection: boolean,
  ) {}

  add(rel: Rel, size: number): void {
    const { rels, sizes, builder, needsConnection } = this;
    for (let i = 0; i < rels.length; i++) {
      const joined = !needsConnection || builder.areConnected(rels[i], rel) ? this.joins.join(rels[i], rel) : null;
      if (joined === null) continue;
      const joinedSize = sizes[i] + size;
      removeAt(rels, i);
      removeAt(sizes, i);
      // The larger clump may now reach others.
      return this.add(joined, joinedSize);
    }
    let position = rels.length;
    while (position > 0 && sizes[position - 1] < size) position--;
    insertAt(rels, position, rel);
    insertAt(sizes, position, size);
  }
}

/**
 * Joins the items in the order of a tour. Each goes to the largest clump that it is connected with, or else starts its
 * own; clumps that are left at the end are joined in any legal way. Null if some cannot be.
 */
export function followTour(builder: JoinBuilder, joins: JoinCache, tour: Tour): Rel | null {
  const connected = new Clumps(builder, joins, true);
  for (const item of tour) connected.add(builder.items[item], 1);
  const forced = new Clumps(builder, joins, false);
  connected.rels.forEach((rel, i) => forced.add(rel, connected.sizes[i]));
  return forced.rels.length === 1 ? forced.rels[0] : null;
}
