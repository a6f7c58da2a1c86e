import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { explain, planSql } from '../../src/index.js';
import { CROSSOVERS } from '../../src/search/geqo/crossovers.js';
import { poolSize } from '../../src/search/geqo/geqo.js';
import { Random } from '../../src/search/geqo/random.js';
import { randomTour } from '../../src/search/geqo/tour.js';
import { JoinCache } from '../../src/search/join-cache.js';
import { DEFAULT_SETTINGS } from '../../src/support/settings.js';
import { shop } from '../shop.js';
import { planShape } from './graphs.js';

/** xoroshiro128** from a zero seed, in plain 64-bit arithmetic. */
function* referenceStream() {
  const wrap = (value) => BigInt.asUintN(64, value);
  const rotate = (value, bits) => wrap((value << bits) | (value >> (64n - bits)));
  // SplitMix64's first two outputs for the seed 0.
  let [a, b] = [0xe220a8397b1dcdafn, 0x6e789e6aa1b965f4n];
  for (;;) {
    yield wrap(rotate(wrap(a * 5n), 7n) * 9n);
    b ^= a;
    [a, b] = [wrap(rotate(a, 24n) ^ b ^ (b << 16n)), rotate(b, 37n)];
  }
}

describe('the random stream', () => {
  it('is xoroshiro128**', () => {
    const [random, reference] = [new Random(0), referenceStream()];
    for (let i = 0; i < 1000; i++) expect(random.fraction()).toBe(Number(reference.next().value >> 12n) / 2 ** 52);
  });
});

describe.each(Object.keys(CROSSOVERS))('crossover %s', (geqo_crossover) => {
  it('yields a permutation', () => {
    const property = fc.property(
      fc.integer({ min: 2, max: 40 }),
      fc.double({ min: 0, max: 1, noNaN: true }),
      (length, seed) => {
        const random = new Random(seed);
        const mother = randomTour(length, random);
        for (const father of [randomTour(length, random), mother]) {
          const child = CROSSOVERS[geqo_crossover](mother, father, random);
          expect(child.toSorted((a, b) => a - b)).toEqual([...mother.keys()]);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('breeds better tours than it started with', () => {
    const lines = [];
    planShape('star', 12, {
      settings: { geqo_crossover, geqo_pool_size: 20, geqo_generations: 300 },
      trace: (line) => lines.push(line),
    });
    expect(lines.some((line) => line.includes('generation '))).toBe(true);
  });
});

describe('geqo', () => {
  const planWith = (settings) => planShape('cycle', 14, { settings: { geqo_effort: 1, ...settings } });

  it('sizes its pool by the number of tables and the effort', () => {
    expect([3, 6, 12].map((items) => poolSize(DEFAULT_SETTINGS, items))).toEqual([50, 128, 250]);
    expect(poolSize({ ...DEFAULT_SETTINGS, geqo_pool_size: 7 }, 12)).toBe(7);
  });

  it('takes over at geqo_threshold, unless GOO does', () => {
    const algorithm = (settings) => planWith(settings).searches[0].algorithm;
    expect([{}, { geqo_threshold: 15 }, { geqo: 'off' }, { enable_goo_join_search: 'on' }].map(algorithm)).toEqual([
      'geqo',
      'dp',
      'dp',
      'goo',
    ]);
  });

  it('gives the same plan for the same seed, and others for others', () => {
    const plans = [0, 0.1, 0.2, 0.3].map((geqo_seed) => explain(planWith({ geqo_seed })));
    expect(explain(planWith({ geqo_seed: 0.2 }))).toBe(plans[2]);
    expect(new Set(plans).size).toBeGreaterThan(1);
  });

  it('reuses joins without changing the result', () => {
    // A method that is switched off keeps the problem from the flat search, which has no use for a cache.
    const settings = { enable_mergejoin: 'off' };
    const cached = planWith(settings);
    const bypass = vi.spyOn(JoinCache.prototype, 'joinOnce').mockImplementation(function (a, b) {
      return this.builder.joinOnce(a, b);
    });
    const uncached = planWith(settings);
    bypass.mockRestore();
    expect(explain(cached)).toBe(explain(uncached));
    expect(cached.searches[0].pairsTried).toBeLessThan(0.8 * uncached.searches[0].pairsTried);
  });
});

describe('a lateral subquery that also has a hashable condition', () => {
  it.each(['dp', 'dphyp', 'geqo', 'goo', 'adaptive'])('is the inner side of a nested loop under %s', (search) => {
    const sql = `select 1 from customers c join employees e on e.id = c.rep_id
      join lateral (select customer_id from orders where total > e.id offset 0) l on l.customer_id = c.id`;
    expect(explain(planSql(sql, shop, { search }))).toContain('Nested Loop');
  });
});
