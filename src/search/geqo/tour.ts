// In PostgreSQL: gimme_tree, in geqo_eval.c.
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import { insertAt, removeAt } from '../../support/lists.js';
import { emptyList } from '../../support/plain-loops.js';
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

/** A group of items that have been joined. */
interface Clump {
  readonly rel: Rel;
  readonly size: number;
  readonly links: number;
}

class Clumps {
  /** The largest first. */
  readonly all = emptyList<Clump>();

  constructor(
    private readonly builder: JoinBuilder,
    private readonly joins: JoinCache,
    private readonly needsConnection: boolean,
  ) {}

  add(rel: Rel, size: number): void {
    const { all, builder, needsConnection } = this;
    const links = builder.linksOf(rel);
    for (let i = 0; i < all.length; i++) {
      const clump = all[i];
      if (needsConnection && ((clump.links & links) === 0 || !builder.areConnected(clump.rel, rel))) continue;
      const joined = this.joins.join(clump.rel, rel);
      if (joined === null) continue;
      removeAt(all, i);
      // The larger clump may now reach others.
      return this.add(joined, clump.size + size);
    }
    let position = all.length;
    while (position > 0 && all[position - 1].size < size) position--;
    insertAt(all, position, { rel, size, links });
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
  for (const { rel, size } of connected.all) forced.add(rel, size);
  return forced.all.length === 1 ? forced.all[0].rel : null;
}
