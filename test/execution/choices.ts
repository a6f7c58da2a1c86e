import fc from 'fast-check';

/**
 * A stream of decisions for generators whose options depend on earlier decisions. The first option is always the
 * simplest, so as fast-check shrinks the numbers towards zero, the case shrinks with them.
 */
export class Choices {
  private position = 0;

  constructor(private readonly numbers: readonly number[]) {}

  below(count: number): number {
    return Math.floor(((this.numbers[this.position++] ?? 0) * count) / RANGE);
  }

  percent(chance: number): boolean {
    return this.below(100) >= 100 - chance;
  }

  oneOf<T>(options: readonly T[]): T {
    return options[this.below(options.length)];
  }

  /** Runs one of the options, each as often as its weight says. */
  weighted<T>(...options: readonly (readonly [weight: number, make: () => T])[]): T {
    let ticket = this.below(options.reduce((sum, [weight]) => sum + weight, 0));
    return options.find(([weight]) => (ticket -= weight) < 0)![1]();
  }
}

const RANGE = 1024;

/** What `length` decisions are made from. */
export function draws(length: number): fc.Arbitrary<number[]> {
  return fc.noBias(fc.array(fc.nat(RANGE - 1), { minLength: length, maxLength: length }));
}
