import type { Relids } from './relids.js';

interface Entry<T> {
  readonly key: Relids;
  value: T;
  readonly next: Entry<T> | undefined;
}

/** A map keyed by the contents of a relation set. */
export class RelidsMap<T> {
  private readonly buckets = new Map<number, Entry<T>>();
  private count = 0;

  get size(): number {
    return this.count;
  }

  get(key: Relids): T | undefined {
    return this.find(key)?.value;
  }

  set(key: Relids, value: T): void {
    const existing = this.find(key);
    if (existing) {
      existing.value = value;
      return;
    }
    const hash = key.hash;
    this.buckets.set(hash, { key, value, next: this.buckets.get(hash) });
    this.count++;
  }

  private find(key: Relids): Entry<T> | undefined {
    let entry = this.buckets.get(key.hash);
    while (entry !== undefined && !entry.key.equals(key)) entry = entry.next;
    return entry;
  }
}
