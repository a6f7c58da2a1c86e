import type { Relids } from '../support/relids.js';
import { RelidsMap } from '../support/relids-map.js';

/**
 * Row estimates that do not depend on the join order. PostgreSQL estimates a join from its inputs' rounded estimates,
 * each at least one row, so two orders can disagree about the same join by orders of magnitude, and a search can seem
 * to win just by finding the order that guesses lowest. These are carried unrounded, and each set has only one.
 */
export class SteadyRows {
  private readonly known = new RelidsMap<number>();

  get(relids: Relids): number | undefined {
    return this.known.get(relids);
  }

  /** Keeps the estimate within what later products can be computed from. */
  set(relids: Relids, rows: number): number {
    const finite = Math.min(Math.max(rows, 1e-100), 1e100);
    this.known.set(relids, finite);
    return finite;
  }
}
