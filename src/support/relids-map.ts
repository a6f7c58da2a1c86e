import { emptyList } from './plain-loops.js';
import type { Relids } from './relids.js';

const FIRST_CAPACITY = 16;

/**
 * A map keyed by the contents of a relation set. The exhaustive search looks up every pair in it, and a probe of its
 * flat table reads one line of memory where a `Map` of chains reads three.
 */
export class RelidsMap<T> {
  /** A slot is a hash and the entry's position plus one, or 0 if it is free. At most half are taken. */
  private slots: number[] = freeSlots(FIRST_CAPACITY);
  private readonly keys = emptyList<Relids>();
  private readonly values = emptyList<T>();

  get size(): number {
    return this.keys.length;
  }

  get(key: Relids): T | undefined {
    const entry = this.slots[this.slotFor(key, key.hash) + 1];
    return entry === 0 ? undefined : this.values[entry - 1];
  }

  set(key: Relids, value: T): void {
    const { slots } = this;
    const { hash } = key;
    const slot = this.slotFor(key, hash);
    if (slots[slot + 1] !== 0) {
      this.values[slots[slot + 1] - 1] = value;
      return;
    }
    this.values.push(value);
    slots[slot] = hash;
    slots[slot + 1] = this.keys.push(key);
    if (4 * this.keys.length > slots.length) this.grow();
  }

  /** Where the key is, or would go. */
  private slotFor(key: Relids, hash: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 1;
    let slot = (2 * hash) & mask;
    while (slots[slot + 1] !== 0 && !(slots[slot] === hash && keys[slots[slot + 1] - 1].equals(key)))
      slot = (slot + 2) & mask;
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = freeSlots(old.length));
    for (let i = 0; i < old.length; i += 2) {
      if (old[i + 1] === 0) continue;
      const slot = this.slotFor(this.keys[old[i + 1] - 1], old[i]);
      slots[slot] = old[i];
      slots[slot + 1] = old[i + 1];
    }
  }
}

function freeSlots(capacity: number): number[] {
  const slots = [0];
  while (slots.length < 2 * capacity) slots.push(0);
  return slots;
}
