// In PostgreSQL: spread_chromo, in geqo_pool.c.
import { quicksort } from '../../support/quicksort.js';
import type { Random } from './random.js';
import type { Tour } from './tour.js';

export interface Individual {
  readonly tour: Tour;
  /** Infinity for a tour that yields no legal plan. */
  readonly cost: number;
}

/** The tours that breed, cheapest first. */
export class Pool {
  private readonly members: Individual[];

  constructor(founders: readonly Individual[]) {
    this.members = quicksort(founders, (a, b) => a.cost - b.cost);
  }

  get best(): Individual {
    return this.members[0];
  }

  /** Two different members. The best is `bias` times as likely to be drawn as the median one. */
  chooseParents(bias: number, random: Random): [Tour, Tour] {
    const first = this.draw(bias, random);
    let second = this.draw(bias, random);
    while (second === first) second = this.draw(bias, random);
    return [this.members[first].tour, this.members[second].tour];
  }

  /** The child takes the place of the worst member, unless it is worse still. Tells whether it did. */
  admit(child: Individual): boolean {
    if (child.cost > this.members[this.members.length - 1].cost) return false;
    this.members.splice(this.rankOf(child.cost), 0, child);
    this.members.pop();
    return true;
  }

  private draw(bias: number, random: Random): number {
    const size = this.members.length;
    for (;;) {
      const discriminant = bias * bias - 4 * (bias - 1) * random.fraction();
      const rank = (size * (bias - (discriminant > 0 ? Math.sqrt(discriminant) : discriminant))) / 2 / (bias - 1);
      if (rank >= 0 && rank < size) return Math.floor(rank);
    }
  }

  /** Bisection that stops at the first equal cost that it meets. Where a tie lands decides who breeds later. */
  private rankOf(cost: number): number {
    const { members } = this;
    let low = 0;
    let high = members.length - 1;
    for (let middle = members.length >> 1; ; middle = (low + high) >> 1) {
      if (cost <= members[low].cost) return low;
      if (cost === members[middle].cost) return middle;
      if (cost === members[high].cost || high - low <= 1) return high;
      if (cost < members[middle].cost) high = middle;
      else low = middle;
    }
  }
}
