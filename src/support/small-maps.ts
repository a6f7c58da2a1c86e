// A plan would otherwise make some fifty `Map`s, most of which stay empty. Each takes a call into V8 and 200 bytes.
import { emptyList } from './plain-loops.js';

const NO_ENTRIES: ReadonlyMap<never, never> = new Map<never, never>();

/** A map that costs next to nothing until it gets an entry. */
export class LazyMap<K, V> {
  private map: Map<K, V> | null = null;

  get size(): number {
    return this.map === null ? 0 : this.map.size;
  }

  get entries(): ReadonlyMap<K, V> {
    return this.map ?? NO_ENTRIES;
  }

  get(key: K): V | undefined {
    return this.map?.get(key);
  }

  has(key: K): boolean {
    return this.map !== null && this.map.has(key);
  }

  set(key: K, value: V): void {
    (this.map ??= new Map()).set(key, value);
  }

  delete(key: K): void {
    this.map?.delete(key);
  }
}

export class LazySet<T> {
  private set: Set<T> | null = null;

  get size(): number {
    return this.set === null ? 0 : this.set.size;
  }

  get members(): T[] {
    return this.set === null ? [] : [...this.set];
  }

  has(member: T): boolean {
    return this.set !== null && this.set.has(member);
  }

  add(member: T): void {
    (this.set ??= new Set()).add(member);
  }

  delete(member: T): void {
    this.set?.delete(member);
  }
}

/** That of the last system column. */
const LOWEST_KEY = -6;

/** A map from small integers: relation ids and column numbers. */
export class NumberedMap<V> {
  /** In the order in which their keys were first set. */
  readonly values = emptyList<V>();
  private readonly positions: number[] = [];

  get(key: number): V | undefined {
    const slot = key - LOWEST_KEY;
    const position = slot < this.positions.length ? this.positions[slot] : undefined;
    return position === undefined ? undefined : this.values[position];
  }

  has(key: number): boolean {
    return this.get(key) !== undefined;
  }

  set(key: number, value: V): void {
    this.values[(this.positions[key - LOWEST_KEY] ??= this.values.length)] = value;
  }
}
