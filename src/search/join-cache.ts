import type { JoinBuilder } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';

/** Joins kept in each of the cache's two generations. */
const GENERATION_SIZE = 20_000;

type Joins = Map<Rel, Map<Rel, Rel | null>>;

/**
 * Builds join trees for searches that keep one relation a tree rather than one a set. A join depends on nothing but its
 * two inputs, so a subtree that has been built before is simply handed out again. Memory stays bounded: joins that go
 * unused for a generation are forgotten.
 */
export class JoinCache {
  private young: Joins = new Map();
  private old: Joins = new Map();
  private youngCount = 0;

  constructor(
    private readonly builder: JoinBuilder,
    private readonly generationSize = GENERATION_SIZE,
  ) {}

  /** The finished join of two finished relations, or null if it is illegal. */
  join(a: Rel, b: Rel): Rel | null {
    let rel = this.young.get(a)?.get(b);
    if (rel === undefined) {
      rel = this.old.get(a)?.get(b);
      if (rel === undefined) rel = this.builder.joinOnce(a, b);
      this.remember(a, b, rel);
    }
    // Estimates above this join must see this tree's row count, not that of another tree over the same tables.
    if (rel !== null) this.builder.level.joinRows?.set(rel.relids, rel.rows);
    return rel;
  }

  private remember(a: Rel, b: Rel, rel: Rel | null): void {
    if (++this.youngCount > this.generationSize) {
      this.old = this.young;
      this.young = new Map();
      this.youngCount = 1;
    }
    const partners = this.young.get(a);
    if (partners) partners.set(b, rel);
    else this.young.set(a, new Map([[b, rel]]));
  }
}
