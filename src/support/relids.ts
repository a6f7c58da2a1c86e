// In PostgreSQL: Bitmapset, in bitmapset.c.

const INLINE_WORDS = 4;

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** Drops trailing zero words, so that equal sets have equal representations. */
function trimmed(words: number[]): number[] | null {
  while (words.length > 0 && words[words.length - 1] === 0) words.pop();
  return words.length > 0 ? words : null;
}

function unionOfWords(a: readonly number[] | null, b: readonly number[] | null): readonly number[] | null {
  if (a === null || b === null) return a ?? b;
  if (a.length < b.length) return unionOfWords(b, a);
  const words = a.slice();
  for (let i = 0; i < b.length; i++) words[i] |= b[i];
  return words;
}

/** The bits of `a` that `b` has if `flip` is 0, and those that it lacks if `flip` is -1. */
function maskedWords(a: readonly number[] | null, b: readonly number[] | null, flip: number): readonly number[] | null {
  if (a === null || b === null) return flip === 0 ? null : a;
  const words = a.slice();
  for (let i = 0; i < a.length; i++) words[i] &= (i < b.length ? b[i] : 0) ^ flip;
  return trimmed(words);
}

function wordsOverlap(a: readonly number[], b: readonly number[]): boolean {
  for (let i = Math.min(a.length, b.length) - 1; i >= 0; i--) if ((a[i] & b[i]) !== 0) return true;
  return false;
}

function wordsAreSubset(a: readonly number[], b: readonly number[] | null): boolean {
  if (b === null || a.length > b.length) return false;
  for (let i = 0; i < a.length; i++) if ((a[i] & ~b[i]) !== 0) return false;
  return true;
}

/**
 * An immutable set of relation ids. The first 128 bits are plain fields, so the join search tests sets without loops
 * or allocation; larger ids spill into an array. The commonest operations test for the empty set in a method small
 * enough to be inlined everywhere.
 */
export class Relids {
  /** Assigned below. */
  declare static readonly EMPTY: Relids;

  /** For this file alone. */
  constructor(
    private readonly w0: number,
    private readonly w1: number,
    private readonly w2: number,
    private readonly w3: number,
    private readonly rest: readonly number[] | null,
    /** There is only one empty set. */
    readonly isEmpty: boolean,
  ) {}

  static of(id: number): Relids {
    return only(id);
  }

  static from(ids: Iterable<number>): Relids {
    const words = [0, 0, 0, 0];
    const list = Array.isArray(ids) ? (ids as readonly number[]) : [...ids];
    if (list.length < 2) return list.length === 0 ? EMPTY : only(list[0]);
    for (const id of list) {
      while (words.length <= id >>> 5) words.push(0);
      words[id >>> 5] |= 1 << (id & 31);
    }
    return make(words[0], words[1], words[2], words[3], words.length > INLINE_WORDS ? words.slice(INLINE_WORDS) : null);
  }

  get size(): number {
    let size = countBits(this.w0) + countBits(this.w1) + countBits(this.w2) + countBits(this.w3);
    if (this.rest !== null) for (const word of this.rest) size += countBits(word);
    return size;
  }

  /** The only member, or 0 if there are none or several. Relation ids start at 1. */
  get single(): number {
    const { w0 } = this;
    if ((this.w1 | this.w2 | this.w3) === 0 && this.rest === null)
      return w0 !== 0 && (w0 & (w0 - 1)) === 0 ? 31 - Math.clz32(w0) : 0;
    const first = this.next(-1);
    return first > 0 && this.next(first) < 0 ? first : 0;
  }

  /** The members below 32, as a mask. Sets whose masks overlap do so too. */
  get lowBits(): number {
    return this.w0;
  }

  /** Bit n stands for all members that leave n when divided by 32. Sets that overlap have masks that do. */
  get foldedBits(): number {
    return this.rest === null ? this.w0 | this.w1 | this.w2 | this.w3 : -1;
  }

  /** A small integer that equal sets share. */
  get hash(): number {
    let hash = Math.imul(this.w0, 0x9e3779b1) ^ Math.imul(this.w1, 0x85ebca6b);
    hash ^= Math.imul(this.w2, 0xc2b2ae35) ^ Math.imul(this.w3, 0x27d4eb2f);
    if (this.rest !== null) for (const word of this.rest) hash = Math.imul(hash ^ (hash >>> 13) ^ word, 0x9e3779b1) + 1;
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    return (hash ^ (hash >>> 15)) & 0x1fffffff;
  }

  has(id: number): boolean {
    return ((id >>> 5 === 0 ? this.w0 : this.word(id >>> 5)) & (1 << (id & 31))) !== 0;
  }

  overlaps(other: Relids): boolean {
    return this !== EMPTY && this.sharesBits(other);
  }

  private sharesBits(other: Relids): boolean {
    if (((this.w0 & other.w0) | (this.w1 & other.w1) | (this.w2 & other.w2) | (this.w3 & other.w3)) !== 0) return true;
    return this.rest !== null && other.rest !== null && wordsOverlap(this.rest, other.rest);
  }

  isSubsetOf(other: Relids): boolean {
    if (((this.w0 & ~other.w0) | (this.w1 & ~other.w1) | (this.w2 & ~other.w2) | (this.w3 & ~other.w3)) !== 0) {
      return false;
    }
    return this.rest === null || wordsAreSubset(this.rest, other.rest);
  }

  equals(other: Relids): boolean {
    if (this.w0 !== other.w0 || this.w1 !== other.w1 || this.w2 !== other.w2 || this.w3 !== other.w3) return false;
    if (this.rest === null || other.rest === null) return this.rest === other.rest;
    return wordsAreSubset(this.rest, other.rest) && wordsAreSubset(other.rest, this.rest);
  }

  union(other: Relids): Relids {
    return other === EMPTY ? this : this.unionWithBits(other);
  }

  private unionWithBits(other: Relids): Relids {
    const w0 = this.w0 | other.w0;
    const w1 = this.w1 | other.w1;
    const w2 = this.w2 | other.w2;
    const w3 = this.w3 | other.w3;
    if (this.rest !== null || other.rest !== null) {
      if (other.isSubsetOf(this)) return this;
      return this.isSubsetOf(other) ? other : make(w0, w1, w2, w3, unionOfWords(this.rest, other.rest));
    }
    if (w0 === this.w0 && w1 === this.w1 && w2 === this.w2 && w3 === this.w3) return this;
    return w0 === other.w0 && w1 === other.w1 && w2 === other.w2 && w3 === other.w3
      ? other
      : make(w0, w1, w2, w3, null);
  }

  intersect(other: Relids): Relids {
    if (!this.overlaps(other)) return EMPTY;
    if (this.isSubsetOf(other)) return this;
    const rest = maskedWords(this.rest, other.rest, 0);
    return make(this.w0 & other.w0, this.w1 & other.w1, this.w2 & other.w2, this.w3 & other.w3, rest);
  }

  minus(other: Relids): Relids {
    return this === EMPTY ? this : this.minusBits(other);
  }

  private minusBits(other: Relids): Relids {
    if (!this.overlaps(other)) return this;
    if (this.isSubsetOf(other)) return EMPTY;
    const rest = maskedWords(this.rest, other.rest, -1);
    return make(this.w0 & ~other.w0, this.w1 & ~other.w1, this.w2 & ~other.w2, this.w3 & ~other.w3, rest);
  }

  with(id: number): Relids {
    return this === EMPTY ? only(id) : this.union(only(id));
  }

  without(id: number): Relids {
    if (!this.has(id)) return this;
    const word = id >>> 5;
    if (word >= INLINE_WORDS) return this.minus(only(id));
    const mask = ~(1 << (id & 31));
    const w0 = word === 0 ? this.w0 & mask : this.w0;
    const w1 = word === 1 ? this.w1 & mask : this.w1;
    const w2 = word === 2 ? this.w2 & mask : this.w2;
    const w3 = word === 3 ? this.w3 & mask : this.w3;
    return (w0 | w1 | w2 | w3) === 0 && this.rest === null ? EMPTY : make(w0, w1, w2, w3, this.rest);
  }

  /** The least member above `id`, or -1. Start with `next(-1)`. */
  next(id: number): number {
    const wordCount =
      this.rest !== null ? INLINE_WORDS + this.rest.length : (this.w1 | this.w2 | this.w3) === 0 ? 1 : INLINE_WORDS;
    let mask = -1 << ((id + 1) & 31);
    for (let i = (id + 1) >>> 5; i < wordCount; i++, mask = -1) {
      const word = this.word(i) & mask;
      if (word !== 0) return (i << 5) + lowestBit(word);
    }
    return -1;
  }

  /** The members in ascending order. */
  members(): number[] {
    const members: number[] = [];
    for (let id = this.next(-1); id >= 0; id = this.next(id)) members.push(id);
    return members;
  }

  private word(index: number): number {
    if (index < 2) return index === 0 ? this.w0 : this.w1;
    if (index < INLINE_WORDS) return index === 2 ? this.w2 : this.w3;
    return this.rest !== null && index - INLINE_WORDS < this.rest.length ? this.rest[index - INLINE_WORDS] : 0;
  }
}

// The methods reach the class through these. Within its body, its own name is no constant to V8.

function make(w0: number, w1: number, w2: number, w3: number, rest: readonly number[] | null): Relids {
  return new Relids(w0, w1, w2, w3, rest, false);
}

const EMPTY = new Relids(0, 0, 0, 0, null, true);
Object.defineProperty(Relids, 'EMPTY', { value: EMPTY });

/** Each column reference asks for one. */
const SINGLES = Array.from({ length: 32 * INLINE_WORDS }, (_, id) => makeSingle(id));

function only(id: number): Relids {
  return id < SINGLES.length ? SINGLES[id] : makeSingle(id);
}

function makeSingle(id: number): Relids {
  const word = id >>> 5;
  const bit = 1 << (id & 31);
  if (word < INLINE_WORDS)
    return make(word === 0 ? bit : 0, word === 1 ? bit : 0, word === 2 ? bit : 0, word === 3 ? bit : 0, null);
  const rest: number[] = [];
  for (let i = INLINE_WORDS; i <= word; i++) rest.push(i === word ? bit : 0);
  return make(0, 0, 0, 0, rest);
}
