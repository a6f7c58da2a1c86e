import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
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

/** Items that have been joined so far. */
interface Clump {
  readonly rel: Rel;
  readonly size: number;
}

/**
 * Joins the items in the order of a tour. Each goes to the largest clump that it is connected with, or else starts its
 * own; clumps that are left at the end are joined in any legal way. Null if some cannot be.
 */
export function followTour(builder: JoinBuilder, joins: JoinCache, tour: Tour): Rel | null {
  function add(clumps: Clump[], newcomer: Clump, needsConnection: boolean): void {
    for (let i = 0; i < clumps.length; i++) {
      const { rel, size } = clumps[i];
      const joined = !needsConnection || builder.areConnected(rel, newcomer.rel) ? joins.join(rel, newcomer.rel) : null;
      if (joined === null) continue;
      clumps.splice(i, 1);
      // The larger clump may now reach others.
      return add(clumps, { rel: joined, size: size + newcomer.size }, needsConnection);
    }
    let position = clumps.length;
    while (position > 0 && clumps[position - 1].size < newcomer.size) position--;
    clumps.splice(position, 0, newcomer);
  }

  const connected: Clump[] = [];
  for (const item of tour) add(connected, { rel: builder.items[item], size: 1 }, true);
  const forced: Clump[] = [];
  for (const clump of connected) add(forced, clump, false);
  return forced.length === 1 ? forced[0].rel : null;
}
