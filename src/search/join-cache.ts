import type { JoinBuilder } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';
import { internals } from '../support/internals.js';

/** The most joins that are kept, which bounds the memory. */
const CAPACITY = 10_000;

/**
 * Builds join trees for searches that keep one relation a tree rather than one a set. A join depends on nothing but its
 * two inputs, so a subtree that has been built before can simply be handed out again. Most large subtrees never come up
 * twice, and holding on to them costs more than it saves; so a join is kept only if its inputs have proved reusable.
 */
export class JoinCache {
  /** For each item and each join that has come up again, what it has been joined with. */
  private partners = new Map<Rel, Map<Rel, Rel | null>>();
  private size = 0;

  constructor(
    private readonly builder: JoinBuilder,
    private readonly capacity = CAPACITY,
  ) {
    this.clear();
  }

  /** The finished join of two finished relations, or null if it is illegal. */
  join(a: Rel, b: Rel): Rel | null {
    if (!internals.takesShortcuts) return this.builder.joinOnce(a, b);
    const known = this.partners.get(a);
    const reused = known?.get(b);
    if (reused === undefined) {
      const rel = this.builder.joinOnce(a, b);
      if (known === undefined || !this.partners.has(b)) return rel;
      if (++this.size > this.capacity) this.clear();
      else known.set(b, rel);
      return rel;
    }
    if (reused === null) return null;
    if (!this.partners.has(reused)) this.partners.set(reused, new Map());
    // Estimates above this join must see this tree's row count, not that of another tree over the same tables.
    this.builder.level.joinRows?.set(reused.relids, reused.rows);
    return reused;
  }

  private clear(): void {
    this.partners = new Map(this.builder.items.map((item) => [item, new Map()]));
    this.size = 0;
  }
}
