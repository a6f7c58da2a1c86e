const MASK_64 = (1n << 64n) - 1n;

/** Steele, Lea and Flood's SplitMix64, which spreads a seed over the generator's state. */
function splitMix(counter: bigint): bigint {
  let value = counter & MASK_64;
  value = ((value ^ (value >> 30n)) * 0xbf58476d1ce4e5b9n) & MASK_64;
  value = ((value ^ (value >> 27n)) * 0x94d049bb133111ebn) & MASK_64;
  return value ^ (value >> 31n);
}

/** The high half of `(high, low) << bits`, rotating in from the other half. */
function shiftedHigh(high: number, low: number, bits: number): number {
  return (high << bits) | (low >>> (32 - bits));
}

/** The high half of a 64-bit number times a small factor. */
function multipliedHigh(high: number, low: number, factor: number): number {
  return (Math.imul(high, factor) + Math.floor(((low >>> 0) * factor) / 2 ** 32)) | 0;
}

/** Blackman and Vigna's xoroshiro128**, seeded and sampled as PostgreSQL does, in pairs of 32-bit halves. */
export class Random {
  /** The high and low halves of the two state words, and of the latest output. */
  private readonly words = new Int32Array(6);

  /** `seed` is between 0 and 1. */
  constructor(seed: number) {
    const start = BigInt(Math.trunc((2 ** 52 - 1) * seed));
    [1n, 2n].forEach((step, i) => {
      const word = splitMix(start + step * 0x9e3779b97f4a7c15n);
      this.words.set([Number(word >> 32n), Number(word & 0xffffffffn)], 2 * i);
    });
  }

  /** From 0 up to but not including 1. */
  fraction(): number {
    this.advance();
    return ((this.words[4] >>> 0) * 2 ** 20 + (this.words[5] >>> 12)) / 2 ** 52;
  }

  /** From `least` to `most`, both included. With no choice to make, nothing is drawn. */
  integer(least: number, most: number): number {
    const range = most - least;
    if (range <= 0) return least;
    for (;;) {
      this.advance();
      const value = this.words[4] >>> Math.clz32(range);
      if (value <= range) return least + value;
    }
  }

  private advance(): void {
    const { words } = this;
    const high = words[0];
    const low = words[1];
    const fiveHigh = multipliedHigh(high, low, 5);
    const fiveLow = Math.imul(low, 5);
    const turnedLow = shiftedHigh(fiveLow, fiveHigh, 7);
    words[4] = multipliedHigh(shiftedHigh(fiveHigh, fiveLow, 7), turnedLow, 9);
    words[5] = Math.imul(turnedLow, 9);

    const mixedHigh = words[2] ^ high;
    const mixedLow = words[3] ^ low;
    words[0] = shiftedHigh(high, low, 24) ^ mixedHigh ^ shiftedHigh(mixedHigh, mixedLow, 16);
    words[1] = shiftedHigh(low, high, 24) ^ mixedLow ^ (mixedLow << 16);
    words[2] = shiftedHigh(mixedLow, mixedHigh, 5);
    words[3] = shiftedHigh(mixedHigh, mixedLow, 5);
  }
}
