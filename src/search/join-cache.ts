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
  /** The items, and each join that has come up again, at its `cacheSlot`. */
  private reusable: Rel[] = [];
  /** By the slots of their two inputs. */
  private readonly joins = new Map<number, Rel | null>();
  private readonly slotCount: number;

  constructor(
    private readonly builder: JoinBuilder,
    private readonly capacity = CAPACITY,
  ) {
    this.slotCount = builder.items.length + capacity;
    this.clear();
  }

  /** The finished join of two finished relations, or null if it is illegal. */
  joinOnce(a: Rel, b: Rel): Rel | null {
    if (!this.isReusable(a) || !this.isReusable(b) || !internals.takesShortcuts) return this.builder.joinOnce(a, b);
    const key = a.cacheSlot * this.slotCount + b.cacheSlot;
    const reused = this.joins.get(key);
    if (reused === undefined) {
      const rel = this.builder.joinOnce(a, b);
      if (this.joins.size < this.capacity) this.joins.set(key, rel);
      else this.clear();
      return rel;
    }
    if (reused === null) return null;
    if (!this.isReusable(reused)) this.admit(reused);
    // Estimates above this join must see this tree's row count, not that of another tree over the same tables.
    this.builder.level.joinRows?.set(reused.relids, reused.rows);
    return reused;
  }

  /** A slot may date from before a clearing, or from another cache. */
  private isReusable(rel: Rel): boolean {
    return rel.cacheSlot >= 0 && rel.cacheSlot < this.reusable.length && this.reusable[rel.cacheSlot] === rel;
  }

  private admit(rel: Rel): void {
    rel.cacheSlot = this.reusable.push(rel) - 1;
  }

  private clear(): void {
    this.joins.clear();
    this.reusable = [];
    for (const item of this.builder.items) this.admit(item);
  }
}
